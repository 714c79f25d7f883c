#include <lacuna/io/input_file.h>

#include <lacuna/io/read_stop.h>

#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <utility>

namespace lacuna {
namespace {

/// A cancel is noticed after this many bytes at most.
constexpr std::size_t pieceSize = 1 << 22;

[[noreturn]] void throwReadError(const std::error_code& error = {errno, std::generic_category()}) {
    throw Error("cannot read: " + error.message());
}

} // namespace

void throwTruncated() {
    throw Error("the file is truncated");
}

std::string lowerCase(std::string_view text) {
    std::string lower(text);
    for (char& letter : lower)
        letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
    return lower;
}

std::string_view trimmed(std::string_view text) {
    text.remove_prefix(std::min(text.size(), text.find_first_not_of(" \t")));
    return text.substr(0, text.find_last_not_of(" \t") + 1);
}

std::string excerpt(std::string_view text) {
    std::size_t size = std::min<std::size_t>(text.size(), 60);
    // A letter of UTF-8 is not cut in two.
    while (size > 0 && size < text.size() && (text[size] & 0xc0) == 0x80)
        --size;
    std::string start(text.substr(0, size));
    std::ranges::replace_if(
        start, [](unsigned char letter) { return letter < ' '; }, ' ');
    return "'" + start + (size < text.size() ? "...'" : "'");
}

std::string lowerCaseName(const std::filesystem::path& path) {
    return lowerCase(path.filename().string());
}

std::vector<std::filesystem::path> filesIn(const std::filesystem::path& folder) {
    std::error_code error;
    std::vector<std::filesystem::path> paths;
    for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
        if (!entry.is_directory() && !entry.path().filename().string().starts_with('.'))
            paths.push_back(entry.path());
    }
    if (error)
        throwReadError(error);
    std::ranges::sort(paths,
                      [](const auto& a, const auto& b) { return strverscmp(a.c_str(), b.c_str()) < 0; });
    return paths;
}

void InputFile::Close::operator()(gzFile_s* file) const {
    gzclose(file);
}

InputFile::InputFile(const std::filesystem::path& path, std::uint64_t plainSize)
    : path_(path), plain_(nullptr, std::fclose) {
    std::error_code error;
    const std::filesystem::file_status status = std::filesystem::status(path, error);
    if (error)
        throwReadError(error);
    if (!is_regular_file(status))
        throw Error(is_directory(status) ? "this is a folder, not a file" : "this is not a regular file");
    size_ = std::filesystem::file_size(path, error);
    plain_.reset(std::fopen(path.c_str(), "rbe"));
    if (!plain_)
        throwReadError();
    if (size_ != plainSize && text(3) == "\x1f\x8b\x08") {
        gzip_.reset(gzopen(path.c_str(), "rbe"));
        if (!gzip_)
            throwReadError();
        gzbuffer(gzip_.get(), 1 << 16);
    }
    seek(0);
}

std::size_t InputFile::readSome(std::span<std::byte> bytes) {
    std::size_t done = 0;
    for (std::size_t count = pieceSize; count == pieceSize && done < bytes.size(); done += count)
        count = readPiece(bytes.subspan(done, std::min(pieceSize, bytes.size() - done)));
    return done;
}

std::size_t InputFile::readPiece(std::span<std::byte> bytes) {
    ReadStop::throwIfRequested();
    const std::size_t count = gzip_ ? gzfread(bytes.data(), 1, bytes.size(), gzip_.get())
                                    : std::fread(bytes.data(), 1, bytes.size(), plain_.get());
    int status = Z_OK;
    if (gzip_)
        gzerror(gzip_.get(), &status);
    if (status == Z_BUF_ERROR)
        throwTruncated();
    if (status == Z_ERRNO || std::ferror(plain_.get()) != 0)
        throwReadError();
    if (status != Z_OK)
        throw Error("the compressed data is damaged");
    position_ += count;
    return count;
}

void InputFile::read(std::span<std::byte> bytes) {
    if (readSome(bytes) != bytes.size())
        throwTruncated();
}

std::string InputFile::text(std::size_t count) {
    std::string result(count, '\0');
    result.resize(readSome(std::as_writable_bytes(std::span(result))));
    return result;
}

std::optional<std::string> InputFile::line() {
    constexpr std::size_t longest = 1 << 24;
    std::string text;
    int letter = next();
    if (letter < 0)
        return std::nullopt;
    for (; letter >= 0 && letter != '\n'; letter = next()) {
        if (text.size() == longest)
            throw Error("a line of the header has no end");
        text += static_cast<char>(letter);
    }
    if (text.ends_with('\r'))
        text.pop_back();
    return text;
}

std::string InputFile::rest() {
    std::string content = text(size_);
    for (std::string more; !(more = text(1 << 16)).empty();)
        content += more;
    return content;
}

int InputFile::next() {
    std::byte value{};
    return readSome({&value, 1}) == 1 ? std::to_integer<int>(value) : -1;
}

void InputFile::seek(std::uint64_t position) {
    std::uint64_t reached = std::exchange(position_, 0);
    expect(position);
    // Seeking in compressed data is reading, so a long way is gone in pieces.
    for (reached = reached <= position ? reached : 0; gzip_ && position - reached > pieceSize;) {
        reached += pieceSize;
        gzseek(gzip_.get(), static_cast<off_t>(reached - 1), SEEK_SET);
        if (next() < 0)
            throwTruncated();
    }
    const auto offset = static_cast<off_t>(position);
    if ((gzip_ ? gzseek(gzip_.get(), offset, SEEK_SET) : fseeko(plain_.get(), offset, SEEK_SET)) < 0)
        throwReadError();
    position_ = position;
}

void InputFile::expect(std::uint64_t count) const {
    const std::uint64_t most = gzip_ ? size_ * bestDeflateRatio : size_;
    if (count > most - std::min(most, position_))
        throwTruncated();
}

void InputFile::finish() {
    std::array<std::byte, 1 << 14> skipped{};
    while (gzip_ && readSome(skipped) > 0) {
    }
}

} // namespace lacuna

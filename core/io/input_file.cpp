#include <lacuna/io/input_file.h>

#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>

namespace lacuna {
namespace {

[[noreturn]] void throwReadError(const std::error_code& error = {errno, std::generic_category()}) {
    throw Error("cannot read: " + error.message());
}

} // namespace

void throwTruncated() {
    throw Error("the file is truncated");
}

std::string lowerCaseName(const std::filesystem::path& path) {
    std::string name = path.filename().string();
    for (char& letter : name)
        letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
    return name;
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
    if (bytes.empty())
        return 0;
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
    position_ = 0;
    expect(position);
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

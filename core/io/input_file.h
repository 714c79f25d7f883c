#pragma once

#include <lacuna/support/error.h>

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

struct gzFile_s;

namespace lacuna {

/// Deflate cannot shrink data by more than this.
constexpr std::uint64_t bestDeflateRatio = 1032;

/// Reads a regular file from its start. Errors give the cause without the file's name.
class InputFile {
public:
    /// gzip is undone, unless the file has exactly `plainSize` bytes: raw samples may begin as gzip does.
    explicit InputFile(const std::filesystem::path& path, std::uint64_t plainSize = 0);

    const std::filesystem::path& path() const { return path_; }
    /// The size on disk.
    std::uint64_t size() const { return size_; }
    /// How many bytes lie before the next one, once gzip is undone.
    std::uint64_t position() const { return position_; }
    bool isCompressed() const { return gzip_ != nullptr; }

    /// Fills as much of `bytes` as the file has left, and returns that count.
    std::size_t readSome(std::span<std::byte> bytes);
    void read(std::span<std::byte> bytes);
    /// Up to `count` bytes.
    std::string text(std::size_t count);
    /// The next line of a header without its line break, or nothing at the end.
    std::optional<std::string> line();
    /// All that is left.
    std::string rest();
    /// The next byte, or -1 at the end.
    int next();
    void seek(std::uint64_t position);
    /// Throws unless `count` more bytes may follow. Call it before allocating room for them.
    void expect(std::uint64_t count) const;
    /// Reads on to the end of compressed data, where its checksum is.
    void finish();

private:
    std::size_t readPiece(std::span<std::byte> bytes);

    struct Close {
        void operator()(gzFile_s* file) const;
    };

    std::filesystem::path path_;
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> plain_;
    std::unique_ptr<gzFile_s, Close> gzip_;
    std::uint64_t size_ = 0;
    std::uint64_t position_ = 0;
};

[[noreturn]] void throwTruncated();

/// `text` with its ASCII letters in lower case.
std::string lowerCase(std::string_view text);

/// `text` without the spaces and tabs at its ends.
std::string_view trimmed(std::string_view text);

/// The start of some text from a file, in quotes, as a message can show it.
std::string excerpt(std::string_view text);

/// The file's name in lower case, for comparing extensions.
std::string lowerCaseName(const std::filesystem::path& path);

/// The files of a folder that are not hidden, by name, with numbers in their order: 9 comes before 10.
std::vector<std::filesystem::path> filesIn(const std::filesystem::path& folder);

/// Runs `action`, and puts the file's name before the message of any Error.
template <class Action>
auto aboutFile(const std::filesystem::path& path, Action action) {
    try {
        return action();
    } catch (const std::exception& error) {
        throw errorAbout(path.string(), error);
    }
}

} // namespace lacuna

#pragma once

#include <lacuna/imaging/image.h>
#include <lacuna/io/input_file.h>

#include <bit>
#include <functional>

namespace lacuna {

enum class Encoding {
    Raw,
    Deflate, ///< with the wrapping of gzip or of zlib
    Bzip2,
    Text,
    Hex,
};

/// How the samples of a NRRD, MetaImage or MGH file are stored.
struct VoxelStore {
    SampleType type = SampleType::UInt8;
    std::endian order = std::endian::little;
    Encoding encoding = Encoding::Raw;
    /// Each holds an equal part. There are none if the samples follow the header.
    std::vector<std::filesystem::path> files;
    /// What to pass over in each file, in this order: lines, bytes, and bytes after decompression.
    std::int64_t skippedLines = 0;
    /// In either of these, -1 puts the samples at the end.
    std::int64_t skippedBytes = 0;
    std::int64_t skippedDecoded = 0;
};

/// The bytes of the samples, decoded, from one file after another.
class VoxelStream {
public:
    /// `header` is at the end of its header. Throws Error if the files cannot hold `size` bytes.
    VoxelStream(InputFile& header, const VoxelStore& store, std::uint64_t size);

    void read(std::span<std::byte> bytes);
    void skip(std::uint64_t count);

    /// Fills the bytes, and says how many it filled: fewer only at the end of the data.
    using Decoder = std::function<std::size_t(std::span<std::byte>)>;

private:
    void open(std::size_t part);
    void decode(std::span<std::byte> bytes);
    void refill();
    void discard(std::uint64_t count);
    /// How much the rest of the open file decodes to, before the samples.
    std::uint64_t surplus();

    InputFile& header_;
    const VoxelStore& store_;
    std::uint64_t partSize_;
    std::optional<InputFile> detached_;
    InputFile* file_ = nullptr;
    Decoder decoder_;
    std::size_t nextPart_ = 0;
    std::uint64_t leftInPart_ = 0;
    /// Decoded ahead, so that taking single samples is cheap.
    std::vector<std::byte> buffer_;
    std::span<std::byte> ready_;
};

VoxelStream::Decoder makeDecoder(InputFile& file, Encoding encoding, SampleType type);

} // namespace lacuna

#include <lacuna/io/formats/voxels/stream.h>

#include <algorithm>

namespace lacuna {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t bufferSize = 1 << 16;
/// A block of bzip2 gives 46 megabytes at most, and takes more than 30 bytes.
constexpr std::uint64_t bestBzip2Ratio = 1'600'000;

/// The fewest bytes of a file that could stand for `size` bytes of samples.
std::uint64_t leastStored(const VoxelStore& store, std::uint64_t size) {
    switch (store.encoding) {
    case Encoding::Deflate:
        return size / bestDeflateRatio;
    case Encoding::Bzip2:
        return size / bestBzip2Ratio;
    case Encoding::Text:
        return size / sampleSize(store.type);
    default:
        return size;
    }
}

/// Raw samples may begin as gzip does, so only a name says that a file of them is compressed.
void openDataFile(std::optional<InputFile>& file, const fs::path& path, Encoding encoding) {
    std::error_code ignored;
    const bool unpacks = encoding == Encoding::Raw && lowerCaseName(path).ends_with(".gz");
    aboutFile(path.filename(), [&] { file.emplace(path, unpacks ? 0 : fs::file_size(path, ignored)); });
}

} // namespace

VoxelStream::VoxelStream(InputFile& header, const VoxelStore& store, std::uint64_t size)
    : header_(header), store_(store), partSize_(size / std::max<std::size_t>(store.files.size(), 1)) {
    if (!store.files.empty() && size / sampleSize(store.type) % store.files.size() != 0)
        throw Error("the number of data files does not fit the size of the image");
    if (store.skippedLines < 0 || store.skippedBytes < -1 || store.skippedDecoded < -1 ||
        (store.skippedBytes < 0 && store.encoding != Encoding::Raw))
        throw Error("the header does not say rightly where the samples begin");
    if (store.files.empty())
        header.expect(leastStored(store, size));
    for (const fs::path& path : store.files) {
        openDataFile(detached_, path, store.encoding);
        aboutFile(path.filename(), [&] { detached_->expect(leastStored(store, partSize_)); });
    }
}

void VoxelStream::open(std::size_t part) {
    if (!store_.files.empty())
        openDataFile(detached_, store_.files.at(part), store_.encoding);
    file_ = store_.files.empty() ? &header_ : &*detached_;
    for (std::int64_t line = 0; line < store_.skippedLines; ++line) {
        if (!file_->line())
            throwTruncated();
    }
    const bool endsFile = store_.skippedBytes < 0 && !file_->isCompressed();
    if (endsFile || store_.skippedBytes > 0)
        file_->seek(endsFile ? file_->size() - partSize_ : file_->position() + store_.skippedBytes);
    const std::uint64_t skipped = !endsFile && std::min(store_.skippedBytes, store_.skippedDecoded) < 0
                                      ? surplus()
                                      : store_.skippedDecoded;
    decoder_ = makeDecoder(*file_, store_.encoding, store_.type);
    discard(skipped);
    leftInPart_ = partSize_;
}

std::uint64_t VoxelStream::surplus() {
    const std::uint64_t start = file_->position();
    const Decoder decoder = makeDecoder(*file_, store_.encoding, store_.type);
    std::vector<std::byte> unused(bufferSize);
    std::uint64_t total = 0;
    for (std::size_t count = bufferSize; count == bufferSize; total += count)
        count = decoder(unused);
    if (total < partSize_)
        throwTruncated();
    file_->seek(start);
    return total - partSize_;
}

void VoxelStream::discard(std::uint64_t count) {
    std::vector<std::byte> unused(std::min<std::uint64_t>(count, bufferSize));
    for (; count > 0; count -= unused.size()) {
        unused.resize(std::min<std::uint64_t>(count, bufferSize));
        if (decoder_(unused) != unused.size())
            throwTruncated();
    }
}

/// `bytes` do not reach past the end of the part.
void VoxelStream::decode(std::span<std::byte> bytes) {
    if (decoder_(bytes) != bytes.size())
        throwTruncated();
    leftInPart_ -= bytes.size();
    if (leftInPart_ > 0 || (store_.encoding != Encoding::Deflate && store_.encoding != Encoding::Bzip2))
        return;
    // The checksum comes at the end.
    for (std::vector<std::byte> unused(bufferSize); decoder_(unused) == unused.size();) {
    }
}

void VoxelStream::refill() {
    if (leftInPart_ == 0)
        open(nextPart_++);
    buffer_.resize(std::min<std::uint64_t>(leftInPart_, bufferSize));
    decode(buffer_);
    ready_ = buffer_;
}

void VoxelStream::read(std::span<std::byte> bytes) {
    while (!bytes.empty()) {
        if (ready_.empty())
            refill();
        const std::size_t count = std::min(bytes.size(), ready_.size());
        std::ranges::copy(ready_.first(count), bytes.begin());
        ready_ = ready_.subspan(count);
        bytes = bytes.subspan(count);
    }
}

void VoxelStream::skip(std::uint64_t count) {
    while (count > 0) {
        if (ready_.empty() && store_.encoding == Encoding::Raw && leftInPart_ > 0 && count > bufferSize) {
            // The last byte is read, since seeking alone does not notice the end of a compressed file.
            const std::uint64_t leap = std::min(count, leftInPart_) - 1;
            file_->seek(file_->position() + leap);
            leftInPart_ -= leap;
            count -= leap;
        }
        if (ready_.empty())
            refill();
        const std::size_t passed = std::min<std::uint64_t>(count, ready_.size());
        ready_ = ready_.subspan(passed);
        count -= passed;
    }
}

} // namespace lacuna

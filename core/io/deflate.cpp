#include <lacuna/io/deflate.h>

#include <lacuna/io/samples.h>
#include <lacuna/support/error.h>
#include <lacuna/support/parallel.h>

#include <zlib.h>

#include <memory>

namespace lacuna {
namespace {

using namespace std::string_view_literals;

struct Compressed {
    std::vector<std::byte> bytes;
    std::size_t plainSize = 0;
    uLong checksum = 0;
};

/// Each piece ends on a whole byte and refers to nothing before it, so the pieces can simply be joined.
Compressed compress(std::vector<std::byte> plain, Wrapping wrapping, bool isLast) {
    const bool isPng = wrapping == Wrapping::Png;
    z_stream stream = {};
    // Photographs have few long repeats, so searching for them costs much time and saves little.
    if (deflateInit2(&stream, 1, Z_DEFLATED, -MAX_WBITS, 8, isPng ? Z_RLE : Z_DEFAULT_STRATEGY) != Z_OK)
        throw std::bad_alloc();
    const std::unique_ptr<z_stream, int (*)(z_stream*)> owner(&stream, deflateEnd);
    stream.next_in = reinterpret_cast<Bytef*>(plain.data());
    stream.avail_in = plain.size();
    constexpr std::size_t roomForFlush = 16;
    Compressed result{
        std::vector<std::byte>(deflateBound(&stream, plain.size()) + roomForFlush), plain.size(),
        isPng ? adler32_z(1, stream.next_in, plain.size()) : crc32_z(0, stream.next_in, plain.size())};
    stream.next_out = reinterpret_cast<Bytef*>(result.bytes.data());
    stream.avail_out = result.bytes.size();
    if (deflate(&stream, isLast ? Z_FINISH : Z_SYNC_FLUSH) < 0 || stream.avail_out == 0)
        throw Error("cannot compress the data");
    result.bytes.resize(stream.total_out);
    return result;
}

} // namespace

void deflatePieces(Wrapping wrapping, std::size_t count,
                   const std::function<std::vector<std::byte>(std::size_t)>& piece, const ByteSink& sink) {
    const bool isPng = wrapping == Wrapping::Png;
    sink(std::as_bytes(std::span(isPng ? "\x78\1"sv : "\x1f\x8b\x08\0\0\0\0\0\4\3"sv)));
    uLong checksum = isPng ? 1 : 0;
    std::size_t total = 0;
    const std::size_t batchSize = 8 * static_cast<std::size_t>(threadCount());
    for (std::size_t first = 0; first < count; first += batchSize) {
        std::vector<Compressed> batch(std::min(batchSize, count - first));
        parallelFor(batch.size(), [&](std::size_t i) {
            batch[i] = compress(piece(first + i), wrapping, first + i + 1 == count);
        });
        for (const Compressed& part : batch) {
            sink(part.bytes);
            checksum = (isPng ? adler32_combine : crc32_combine)(checksum, part.checksum,
                                                                 static_cast<z_off_t>(part.plainSize));
            total += part.plainSize;
        }
    }
    std::array words = {static_cast<std::uint32_t>(checksum), static_cast<std::uint32_t>(total)};
    const std::span<std::byte> trailer = std::as_writable_bytes(std::span(words).first(isPng ? 1 : 2));
    convertByteOrder(trailer, SampleType::UInt32, isPng ? std::endian::big : std::endian::little);
    sink(trailer);
}

} // namespace lacuna

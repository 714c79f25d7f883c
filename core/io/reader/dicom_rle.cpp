#include <lacuna/io/reader/dicom_file.h>
#include <lacuna/io/samples.h>
#include <lacuna/support/error.h>

// DICOM PS3.5, annex G. GDCM 3.0's own decoder scrambles colour of more than 8 bits.

namespace lacuna {
namespace {

[[noreturn]] void throwDamaged() {
    throw Error("the DICOM file's run-length data is truncated or damaged");
}

/// Decodes one byte of each of `count` samples, which lie `step` bytes apart.
void decodeSegment(std::string_view segment, std::byte* target, std::size_t count, std::size_t step) {
    for (std::size_t done = 0; done < count;) {
        const int code = numberAt<std::uint8_t>(segment, 0);
        const bool isLiteral = code < 128;
        const std::size_t length = isLiteral ? code + 1 : code == 128 ? 0 : 257 - code;
        const std::size_t used = 1 + (isLiteral ? length : std::min<std::size_t>(length, 1));
        if (used > segment.size())
            throwDamaged();
        for (std::size_t i = 0; i < length && done < count; ++i, ++done)
            target[done * step] = static_cast<std::byte>(segment[isLiteral ? 1 + i : 1]);
        segment.remove_prefix(used);
    }
}

} // namespace

void decodeRunLengths(std::string_view frame, Image& image, int z) {
    const std::size_t size = sampleSize(image.type());
    const std::size_t segments = size * image.channels();
    if (numberAt<std::uint32_t>(frame, 0) != segments)
        throwDamaged();
    for (std::size_t i = 0; i < segments; ++i) {
        const std::size_t start = numberAt<std::uint32_t>(frame, 4 + 4 * i);
        const std::size_t end = i + 1 < segments ? numberAt<std::uint32_t>(frame, 8 + 4 * i) : frame.size();
        if (start > end || end > frame.size())
            throwDamaged();
        // The highest byte comes first.
        const std::size_t place = std::endian::native == std::endian::big ? i % size : size - 1 - i % size;
        decodeSegment(frame.substr(start, end - start),
                      &image.bytes(static_cast<int>(i / size))[image.index(0, 0, z) * size + place],
                      image.index(0, 0, 1), size);
    }
}

} // namespace lacuna

#include <lacuna/imaging/compose.h>

#include <lacuna/imaging/box.h>
#include <lacuna/imaging/sample_dispatch.h>

#include <algorithm>
#include <cstring>

namespace lacuna {
namespace {

/// Copies the pixels at which the mask has this value.
void copyWhere(const Image& source, const Mask& mask, bool marked, Image& target) {
    withSampleType(source.type(), [&](auto sample) {
        using Bits = std::conditional_t<
            sizeof sample == 1, std::uint8_t,
            std::conditional_t<sizeof sample == 2, std::uint16_t,
                               std::conditional_t<sizeof sample == 4, std::uint32_t, std::uint64_t>>>;
        shareRows(boxOf(source.extent()), [&](Voxel row) {
            const std::uint8_t* const marks = &mask(row);
            const std::size_t first = source.index(0, row.y, row.z) * sizeof(Bits);
            const std::size_t count = source.width();
            const bool unmarked = std::memchr(marks, 1, count) == nullptr;
            // A copy of its own, which the loop's stores cannot be taken to change.
            const bool wanted = marked;
            for (int channel = 0; channel < source.channels() && !(unmarked && marked); ++channel) {
                const std::byte* const from = &source.bytes(channel)[first];
                std::byte* const to = &target.bytes(channel)[first];
                if (unmarked) {
                    std::memcpy(to, from, count * sizeof(Bits));
                    continue;
                }
                // With no branch in it, the loop runs on vectors whatever the mask.
                for (std::size_t x = 0; x < count; ++x) {
                    Bits known = 0;
                    Bits filled = 0;
                    std::memcpy(&known, from + x * sizeof(Bits), sizeof(Bits));
                    std::memcpy(&filled, to + x * sizeof(Bits), sizeof(Bits));
                    const Bits chosen = (marks[x] != 0) != wanted ? filled : known;
                    std::memcpy(to + x * sizeof(Bits), &chosen, sizeof(Bits));
                }
            }
        });
    });
}

} // namespace

void blank(Image& image, const Mask& missing) {
    Image black({1, 1}, image.type());
    black.metadata() = image.metadata();
    black.setPlane(0, Plane({1, 1}));
    const std::span<const std::byte> sample = black.bytes(0);
    for (int channel = 0; channel < image.channels(); ++channel) {
        std::byte* samples = image.bytes(channel).data();
        for (std::size_t i = 0; i < missing.size(); ++i) {
            if (missing[i] != 0)
                std::ranges::copy(sample, samples + i * sample.size());
        }
    }
}

Image copyOf(const Image& image) {
    Image copy(image.extent(), image.type(), image.channels(), image.hasAlpha());
    copy.metadata() = image.metadata();
    const std::size_t size = sampleSize(image.type());
    shareRows(boxOf(image.extent()), [&](Voxel row) {
        const std::size_t first = image.index(0, row.y, row.z) * size;
        for (int channel = 0; channel < image.storedChannels(); ++channel)
            std::memcpy(&copy.bytes(channel)[first], &image.bytes(channel)[first], image.width() * size);
    });
    return copy;
}

void copyKnown(const Image& source, const Mask& missing, Image& target) {
    copyWhere(source, missing, false, target);
}

void copyMarked(const Image& source, const Mask& marks, Image& target) {
    copyWhere(source, marks, true, target);
}

} // namespace lacuna

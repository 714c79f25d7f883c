#include <lacuna/imaging/compose.h>

#include <lacuna/imaging/sample_dispatch.h>

#include <algorithm>
#include <cmath>
#include <cstring>

namespace lacuna {

Mask ownGaps(const Image& image) {
    Mask gaps;
    std::vector<double> row(image.width());
    const auto mark = [&](int channel, auto isGap) {
        for (std::size_t first = 0; first < image.extent().count(); first += row.size()) {
            image.read(channel, first, row);
            for (std::size_t x = 0; x < row.size(); ++x) {
                if (!isGap(row[x]))
                    continue;
                if (gaps.empty())
                    gaps = Mask(image.extent());
                gaps[first + x] = 1;
            }
        }
    };
    for (int channel = 0; channel < image.channels() && isFloating(image.type()); ++channel)
        mark(channel, [](double value) { return !std::isfinite(value); });
    if (image.hasAlpha())
        mark(image.channels(), [](double alpha) { return alpha == 0; });
    return gaps;
}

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

void copyKnown(const Image& source, const Mask& missing, Image& target) {
    withSampleType(source.type(), [&](auto sample) {
        constexpr std::size_t size = sizeof sample;
        const std::span<const std::uint8_t> gaps = missing.values();
        for (int channel = 0; channel < source.channels(); ++channel) {
            const std::byte* from = source.bytes(channel).data();
            std::byte* to = target.bytes(channel).data();
            // Long known runs, as in a large photograph with a few scratches, go at the speed of memcpy.
            for (std::size_t first = 0; first < gaps.size();) {
                const auto* gap =
                    static_cast<const std::uint8_t*>(std::memchr(&gaps[first], 1, gaps.size() - first));
                const std::size_t end = gap != nullptr ? gap - gaps.data() : gaps.size();
                std::memcpy(to + first * size, from + first * size, (end - first) * size);
                first = end + 1;
            }
        }
    });
}

void copyAlphaFilled(const Image& source, Image& target) {
    if (!source.hasAlpha())
        return;
    const int alpha = source.channels();
    std::vector<double> row(source.width());
    double opaque = 0;
    for (std::size_t first = 0; first < source.extent().count(); first += row.size()) {
        source.read(alpha, first, row);
        opaque = std::max(opaque, std::ranges::max(row));
    }
    for (std::size_t first = 0; first < source.extent().count(); first += row.size()) {
        source.read(alpha, first, row);
        std::ranges::replace(row, 0.0, opaque);
        target.write(alpha, first, row);
    }
}

} // namespace lacuna

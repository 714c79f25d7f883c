#include <lacuna/imaging/value_range.h>

#include <lacuna/imaging/sample_dispatch.h>
#include <lacuna/support/parallel.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

namespace lacuna {
namespace {

/// The real range of the known samples among `count` of a channel. It is several times as quick as reading
/// them.
template <class T>
Range wholeRange(const Image& image, int channel, std::size_t first, std::size_t count, const Mask* missing) {
    using Limits = std::numeric_limits<T>;
    std::vector<T> samples(count);
    std::memcpy(samples.data(), &image.bytes(channel)[first * sizeof(T)], count * sizeof(T));
    const std::vector<std::uint8_t> none(missing != nullptr ? 0 : count);
    const std::uint8_t* const marks = missing != nullptr ? &(*missing)[first] : none.data();
    T low = Limits::max();
    T high = Limits::lowest();
#pragma omp simd reduction(min : low) reduction(max : high)
    for (std::size_t i = 0; i < count; ++i) {
        const T sample = samples[i];
        const auto hidden = static_cast<T>(-static_cast<T>(marks[i] != 0));
        const auto lowest = static_cast<T>((sample & ~hidden) | (Limits::max() & hidden));
        const auto highest = static_cast<T>((sample & ~hidden) | (Limits::lowest() & hidden));
        low = lowest < low ? lowest : low;
        high = highest > high ? highest : high;
    }
    const auto real = [&](T stored) {
        return static_cast<double>(stored) * image.metadata().slope + image.metadata().intercept;
    };
    return low <= high ? Range{std::min(real(low), real(high)), std::max(real(low), real(high))}
                       : Range{INFINITY, -INFINITY};
}

Range finiteRange(const Image& image, const Mask* missing, bool measuredOnly) {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    constexpr std::size_t run = 1 << 14;
    const std::size_t count = image.extent().count();
    std::vector<Range> parts((count + run - 1) / run);
    parallelFor(parts.size(), [&](std::size_t part) {
        const std::size_t first = part * run;
        const std::size_t length = std::min(run, count - first);
        std::vector<double> values;
        double low = infinity;
        double high = -infinity;
        for (int channel = 0; channel < image.channels(); ++channel) {
            if (!measuredOnly && !isFloating(image.type())) {
                withSampleType(image.type(), [&]<class T>(T) {
                    if constexpr (std::is_integral_v<T>) {
                        const Range found = wholeRange<T>(image, channel, first, length, missing);
                        low = std::min(low, found.low);
                        high = std::max(high, found.high);
                    }
                });
                continue;
            }
            values.resize(length);
            image.read(channel, first, values);
            // A branch on a random mask would cost more than all the rest.
            constexpr std::array<double, 2> spoilers{0, NAN};
            for (std::size_t i = 0; missing != nullptr && i < values.size(); ++i)
                values[i] += spoilers[(*missing)[first + i] != 0 ? 1 : 0];
            if (measuredOnly)
                std::ranges::replace_if(
                    values, [&](double value) { return image.metadata().isFiller(value); }, NAN);
            for (const double value : values) {
                // An infinite value turns into NaN too, and NaN loses both comparisons.
                const double finite = value + (value - value); // NOLINT(misc-redundant-expression)
                low = std::min(low, finite);
                high = std::max(high, finite);
            }
        }
        parts[part] = {low, high};
    });
    Range range{infinity, -infinity};
    for (const Range& part : parts)
        range = {std::min(range.low, part.low), std::max(range.high, part.high)};
    return range.low <= range.high ? range : Range{0, 0};
}

} // namespace

Range dataRange(const Image& image, const Mask* missing) {
    return finiteRange(image, missing, false);
}

Range measuredRange(const Image& image, const Mask* missing) {
    return finiteRange(image, missing, image.metadata().padding || image.metadata().noData);
}

Range valueRange(const Image& image, const Mask* missing) {
    const Metadata& metadata = image.metadata();
    if (metadata.chosenRange)
        return *metadata.chosenRange;
    if (metadata.range && metadata.range->span() > 0)
        return *metadata.range;
    if (!metadata.isScaled()) {
        if (image.type() == SampleType::UInt8)
            return {0, 255};
        // A scanner uses any part of its 16 bits.
        if (image.type() == SampleType::UInt16 && !metadata.affine)
            return {0, 65535};
    }
    const Range data = measuredRange(image, missing);
    // Floating values are on the 0-1 scale if they stay within the first two and reach the third.
    constexpr double lowestOnUnit = -1.5;
    constexpr double highestOnUnit = 2.5;
    constexpr double leastPeak = 0.1;
    // Noise and outliers take a picture well outside 0 to 1 without changing its scale.
    if (isFloating(image.type()) && data.low >= lowestOnUnit && data.high <= highestOnUnit &&
        data.high >= leastPeak)
        return {0, 1};
    if (data.span() > 0)
        return data;
    return data.low == 0 ? Range{0, 1} : Range{std::min(data.low, 0.0), std::max(data.low, 0.0)};
}

} // namespace lacuna

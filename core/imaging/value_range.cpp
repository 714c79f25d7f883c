#include <lacuna/imaging/value_range.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace lacuna {

Range dataRange(const Image& image, const Mask* missing) {
    Range range{std::numeric_limits<double>::infinity(), -std::numeric_limits<double>::infinity()};
    std::vector<double> row(image.width());
    for (int channel = 0; channel < image.channels(); ++channel) {
        for (std::size_t first = 0; first < image.extent().count(); first += row.size()) {
            image.read(channel, first, row);
            for (std::size_t x = 0; x < row.size(); ++x) {
                const bool counts =
                    std::isfinite(row[x]) && (missing == nullptr || (*missing)[first + x] == 0);
                range.low = counts ? std::min(range.low, row[x]) : range.low;
                range.high = counts ? std::max(range.high, row[x]) : range.high;
            }
        }
    }
    return range.low <= range.high ? range : Range{0, 0};
}

Range valueRange(const Image& image, const Mask* missing) {
    const Metadata& metadata = image.metadata();
    if (metadata.range && metadata.range->span() > 0)
        return *metadata.range;
    if (!metadata.isScaled()) {
        if (image.type() == SampleType::UInt8)
            return {0, 255};
        // A scanner uses any part of its 16 bits.
        if (image.type() == SampleType::UInt16 && !metadata.affine)
            return {0, 65535};
    }
    const Range data = dataRange(image, missing);
    // Noise and outliers take a picture well outside 0 to 1 without changing its scale.
    if (isFloating(image.type()) && data.low >= -1.5 && data.high <= 2.5 && data.high >= 0.1)
        return {0, 1};
    if (data.span() > 0)
        return data;
    return data.low == 0 ? Range{0, 1} : Range{std::min(data.low, 0.0), std::max(data.low, 0.0)};
}

} // namespace lacuna

#include <lacuna/imaging/display_window.h>

#include <lacuna/imaging/value_range.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace lacuna {
namespace {

/// Finite values from all over the image, a few hundred thousand at most.
std::vector<double> sampleValues(const Image& image) {
    // Of each channel.
    constexpr int mostSamples = 200'000;
    const std::size_t count = image.extent().count();
    std::size_t step = count / mostSamples + 1;
    while (std::gcd(step, count) != 1)
        ++step;
    std::vector<double> values;
    for (int channel = 0; channel < image.channels(); ++channel) {
        for (std::size_t i = 0; i < count; i += step) {
            double value = 0;
            image.read(channel, i, {&value, 1});
            if (std::isfinite(value) && !image.metadata().isFiller(value))
                values.push_back(value);
        }
    }
    return values;
}

double quantile(std::vector<double>& values, double share) {
    const auto place = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
    std::nth_element(values.begin(), place, values.end());
    return *place;
}

} // namespace

Range automaticWindow(const Image& image) {
    // The quantiles that the bulk of the values lies between.
    constexpr double lowShare = 0.001;
    constexpr double highShare = 0.999;
    // An image keeps its own scale if the bulk reaches beyond the first of so many parts of it.
    constexpr int scaleParts = 4;
    const Metadata& metadata = image.metadata();
    const Range whole = valueRange(image);
    const bool isScan = metadata.affine || metadata.nifti;
    if (!isScan && !metadata.isScaled() && image.type() == SampleType::UInt8)
        return whole;
    std::vector<double> values = sampleValues(image);
    if (values.empty())
        return whole;
    const Range bulk{quantile(values, lowShare), quantile(values, highShare)};
    // 12-bit data in a 16-bit file would look black on the scale of its type.
    const bool hasOwnScale = metadata.range || image.type() == SampleType::UInt16 || whole == Range{0, 1};
    if (!isScan && hasOwnScale && bulk.high > whole.low + whole.span() / scaleParts)
        return whole;
    if (bulk.span() > 0)
        return bulk;
    const Range data = measuredRange(image);
    return data.span() > 0 ? data : whole;
}

} // namespace lacuna

#include <lacuna/patches/value_scale.h>

#include <lacuna/imaging/morphology.h>
#include <lacuna/noise/rice.h>

#include <cmath>
#include <cstring>

namespace lacuna::patches {
namespace {

/// About how many pixels the scale is taken from.
constexpr int samplesOfImage = 1 << 14;
constexpr int samplesOfSite = 1 << 12;
/// One value in so many lies beyond each end of the scale, which leaves the middle 99%.
constexpr int tailOneIn = 200;
/// Clipping shows only in a tail of this many values.
constexpr int leastTail = 10;

std::vector<double> sampleKnown(const Image& image, const Mask& missing, const Box& area) {
    // A picture has many sites, and each is quickly filled.
    const std::size_t wanted = area == boxOf(image.extent()) ? samplesOfImage : samplesOfSite;
    const std::uint8_t* const marks = missing.values().data();
    const std::size_t step = (missing.size() / wanted) | 1;
    std::vector<double> values;
    for (std::size_t first = 0; first < missing.size(); first += step) {
        const void* const known = std::memchr(marks + first, 0, std::min(step, missing.size() - first));
        if (known == nullptr)
            continue;
        const std::ptrdiff_t index = static_cast<const std::uint8_t*>(known) - marks;
        const int row = static_cast<int>(index / missing.width());
        const Voxel at = area.low + Voxel{static_cast<int>(index % missing.width()), row % missing.height(),
                                          row / missing.height()};
        for (int channel = 0; channel < image.channels(); ++channel)
            values.push_back(image.at(at.x, at.y, at.z, channel));
    }
    return values;
}

} // namespace

ValueScale::ValueScale(const Image& image, const Mask& missing, const std::optional<NoiseLevel>& noise)
    : ValueScale(image, missing, boxOf(image.extent())) {
    if (noise && noise->rician && noise->sigma > 0)
        rician_ = noise;
}

ValueScale::ValueScale(const Image& image, const Mask& unseen, const Box& area) {
    std::vector<double> values = sampleKnown(image, unseen, area);
    const auto [lowest, highest] = std::ranges::minmax(values);
    const auto quantile = [&](std::size_t rank) {
        std::ranges::nth_element(values, values.begin() + static_cast<std::ptrdiff_t>(rank));
        return values[rank];
    };
    const std::size_t tail = values.size() / tailOneIn;
    const double low = quantile(tail);
    const double high = quantile(values.size() - 1 - tail);
    origin_ = low / 2 + high / 2;
    unit_ = high > low ? high - low : highest > lowest ? highest - lowest : std::max(std::abs(low), 1e-30);
    // Many samples at exactly the extreme value are the mark of clipping.
    const bool judgeable = tail >= leastTail && high > low;
    if (judgeable && low == lowest)
        saturation_.low = toField(low);
    if (judgeable && high == highest)
        saturation_.high = toField(high);
}

float ValueScale::toField(double value) const {
    // Sums of squares must stay far from the end of single precision.
    constexpr double reach = 1e6;
    return static_cast<float>(std::clamp((value - origin_) / unit_, -reach, reach));
}

Field ValueScale::load(const Image& image, const Mask& missing, const Box& area,
                       const std::stop_token& stop) const {
    Field field{Channels(area.extent(), image.channels()), Mask(area.extent())};
    const auto loadRow = [&](Voxel at) {
        const std::uint8_t* const marks = &missing(at);
        std::vector<double> row(area.sides().x);
        std::copy_n(marks, row.size(), &field.missing(at - area.low));
        for (int channel = 0; channel < image.channels(); ++channel) {
            image.read(channel, image.index(at.x, at.y, at.z), row);
            float* const values = &field.estimate(at - area.low, channel);
            for (std::size_t x = 0; x < row.size(); ++x)
                values[x] = toField(marks[x] != 0 ? origin_ : row[x]);
        }
    };
    shareRows(area, loadRow, stop);
    return field;
}

void ValueScale::store(const Field& field, const Box& area, Image& image, const std::stop_token& stop) const {
    const auto storeRow = [&](Voxel row) {
        std::vector<double> values;
        const auto storeRun = [&](int first, int length) {
            const Voxel at = row + Voxel{first, 0, 0};
            const Voxel place = area.low + at;
            values.resize(length);
            for (int channel = 0; channel < image.channels(); ++channel) {
                std::ranges::transform(std::span(&field.estimate(at, channel), length), values.begin(),
                                       [this](float value) { return toReal(value); });
                for (int x = 0; rician_ && field.noisy() && x < length; ++x) {
                    const double sigma =
                        rician_->sigma * rician_->gainAt(place + Voxel{x, 0, 0}, image.extent());
                    values[x] = sigma * riceSignal(values[x] / sigma);
                }
                image.write(channel, image.index(place.x, place.y, place.z), values);
            }
        };
        if (field.noisy())
            storeRun(0, field.missing.width());
        else
            forRuns(field.missing.row(row.y, row.z), storeRun);
    };
    shareRows(field.bounds(), storeRow, stop);
}

} // namespace lacuna::patches

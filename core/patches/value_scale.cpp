#include <lacuna/patches/value_scale.h>

#include <lacuna/support/parallel.h>

#include <cmath>
#include <cstring>

namespace lacuna::patches {
namespace {

std::vector<double> sampleKnown(const Image& image, const Mask& missing) {
    constexpr std::size_t wanted = 1 << 14;
    const std::uint8_t* const marks = missing.values().data();
    const std::size_t step = (missing.size() / wanted) | 1;
    std::vector<double> values;
    for (std::size_t first = 0; first < missing.size(); first += step) {
        const void* const known = std::memchr(marks + first, 0, std::min(step, missing.size() - first));
        for (int channel = 0; known != nullptr && channel < image.channels(); ++channel)
            image.read(channel, static_cast<const std::uint8_t*>(known) - marks, {&values.emplace_back(), 1});
    }
    return values;
}

} // namespace

ValueScale::ValueScale(const Image& image, const Mask& missing) {
    std::vector<double> values = sampleKnown(image, missing);
    const auto [lowest, highest] = std::ranges::minmax(values);
    const auto quantile = [&](std::size_t rank) {
        std::ranges::nth_element(values, values.begin() + static_cast<std::ptrdiff_t>(rank));
        return values[rank];
    };
    const std::size_t tail = values.size() / 200;
    const double low = quantile(tail);
    const double high = quantile(values.size() - 1 - tail);
    origin_ = low / 2 + high / 2;
    unit_ = high > low ? high - low : highest > lowest ? highest - lowest : std::max(std::abs(low), 1e-30);
    // Many samples at exactly the extreme value are the mark of clipping.
    const bool judgeable = tail >= 10 && high > low;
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

Field ValueScale::load(const Image& image, const Mask& missing, const Rect& area) const {
    Field field{Channels({area.width(), area.height(), image.channels()}),
                Mask({area.width(), area.height()})};
    parallelFor(area.height(), [&](std::size_t line) {
        const int y = static_cast<int>(line);
        const std::uint8_t* const marks = &missing(area.left, area.top + y);
        std::copy_n(marks, area.width(), &field.missing(0, y));
        std::vector<double> row(area.width());
        for (int channel = 0; channel < image.channels(); ++channel) {
            image.read(channel, image.index(area.left, area.top + y), row);
            for (int x = 0; x < area.width(); ++x)
                field.estimate(x, y, channel) = toField(marks[x] != 0 ? origin_ : row[x]);
        }
    });
    return field;
}

void ValueScale::store(const Field& field, const Rect& area, Image& image) const {
    parallelFor(area.height(), [&](std::size_t line) {
        const int y = static_cast<int>(line);
        const std::span<const std::uint8_t> marks = field.missing.row(y);
        const auto isMissing = [](std::uint8_t mark) { return mark != 0; };
        const auto first = field.noisy() ? 0 : std::ranges::find_if(marks, isMissing) - marks.begin();
        const auto end = field.noisy() ? area.width()
                                       : marks.rend() - std::find_if(marks.rbegin(), marks.rend(), isMissing);
        std::vector<double> row(std::max<std::ptrdiff_t>(end - first, 0));
        for (int channel = 0; !row.empty() && channel < image.channels(); ++channel) {
            const float* const values = &field.estimate(static_cast<int>(first), y, channel);
            for (std::size_t x = 0; x < row.size(); ++x)
                row[x] = origin_ + unit_ * saturation_.clamp(values[x]);
            image.write(channel, image.index(area.left + static_cast<int>(first), area.top + y), row);
        }
    });
}

} // namespace lacuna::patches

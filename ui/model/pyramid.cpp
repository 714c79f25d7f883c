#include "ui/model/pyramid.h"

#include <algorithm>
#include <cmath>

namespace lacuna::ui {
namespace {

constexpr std::size_t smallEnough = 1 << 20;

/// Leaves NaN out, so that scattered gaps do not spread from level to level.
double mean(double a, double b) {
    const double sum = a + b;
    if (!std::isnan(sum))
        return sum / 2;
    return std::isnan(a) ? b : a;
}

Image halve(const Image& image) {
    Image half({(image.width() + 1) / 2, (image.height() + 1) / 2}, image.type(), image.channels());
    half.metadata() = image.metadata();
    std::vector<double> upper(image.width());
    std::vector<double> lower(image.width());
    std::vector<double> row(half.width());
    for (int channel = 0; channel < image.channels(); ++channel) {
        for (int y = 0; y < half.height(); ++y) {
            image.read(channel, image.index(0, 2 * y), upper);
            image.read(channel, image.index(0, std::min(2 * y + 1, image.height() - 1)), lower);
            for (std::size_t x = 0; x < row.size(); ++x) {
                const std::size_t right = std::min(2 * x + 1, upper.size() - 1);
                row[x] = mean(mean(upper[2 * x], upper[right]), mean(lower[2 * x], lower[right]));
            }
            half.write(channel, half.index(0, y), row);
        }
    }
    return half;
}

} // namespace

Pyramid::Pyramid(ImagePtr image) {
    if (!image)
        return;
    levels_.push_back(std::move(image));
    while (!levels_.back()->extent().isVolume() && levels_.back()->extent().count() > smallEnough)
        levels_.push_back(std::make_shared<const Image>(halve(*levels_.back())));
}

std::size_t Pyramid::bytes() const {
    std::size_t total = 0;
    for (const ImagePtr& level : levels_)
        total += level->bytes(0).size() * level->storedChannels();
    return total;
}

} // namespace lacuna::ui

#include "ui/model/running/pyramid.h"

#include <lacuna/imaging/box.h>

#include <algorithm>
#include <cmath>
#include <cstring>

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

void halveRow(const Image& image, int y, Image& half) {
    std::vector<double> upper(image.width());
    std::vector<double> lower(image.width());
    std::vector<double> row(half.width());
    for (int channel = 0; channel < image.channels(); ++channel) {
        image.read(channel, image.index(0, 2 * y), upper);
        image.read(channel, image.index(0, std::min(2 * y + 1, image.height() - 1)), lower);
        for (std::size_t x = 0; x < row.size(); ++x) {
            const std::size_t right = std::min(2 * x + 1, upper.size() - 1);
            row[x] = mean(mean(upper[2 * x], upper[right]), mean(lower[2 * x], lower[right]));
        }
        half.write(channel, half.index(0, y), row);
    }
}

/// Whether the rows that make row `y` of the half are the same in both.
bool haveSameRows(const Image& a, const Image& b, int y) {
    const std::size_t length = a.width() * sampleSize(a.type());
    const std::size_t first = 2 * length * y;
    for (int channel = 0; channel < a.channels(); ++channel) {
        if (std::memcmp(&a.bytes(channel)[first], &b.bytes(channel)[first],
                        length * std::min(2, a.height() - 2 * y)) != 0)
            return false;
    }
    return true;
}

/// `like` and its half may be null.
Image halve(const Image& image, const Image* like, const Image* likeHalf) {
    Image half = like != nullptr ? *likeHalf
                                 : Image({(image.width() + 1) / 2, (image.height() + 1) / 2}, image.type(),
                                         image.channels());
    half.metadata() = image.metadata();
    shareRows(boxOf(half.extent()), [&](Voxel row) {
        if (like == nullptr || !haveSameRows(image, *like, row.y))
            halveRow(image, row.y, half);
    });
    return half;
}

} // namespace

Pyramid::Pyramid(ImagePtr image, const Pyramid& like) {
    if (!image)
        return;
    const bool helps = like && like.level(0).extent() == image->extent() &&
                       like.level(0).type() == image->type() && like.level(0).channels() == image->channels();
    levels_.push_back(std::move(image));
    while (!levels_.back()->extent().isVolume() && levels_.back()->extent().count() > smallEnough) {
        const int last = lastLevel();
        levels_.push_back(std::make_shared<const Image>(halve(
            level(last), helps ? &like.level(last) : nullptr, helps ? &like.level(last + 1) : nullptr)));
    }
}

std::size_t Pyramid::bytes() const {
    std::size_t total = 0;
    for (const ImagePtr& level : levels_)
        total += level->bytes(0).size() * level->storedChannels();
    return total;
}

} // namespace lacuna::ui

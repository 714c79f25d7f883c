#include "ui/model/mask_edits.h"

#include <lacuna/imaging/morphology.h>
#include <lacuna/imaging/stroke.h>

#include <algorithm>
#include <cmath>
#include <cstring>

namespace lacuna::ui {
namespace {

QRect bounds(const Mask& mask) {
    return {0, 0, mask.width(), mask.height()};
}

} // namespace

QRect paintLine(Mask& mask, const QLineF& path, const QSizeF& radii, bool missing) {
    const Stroke stroke{
        {path.x1(), path.y1(), 0.5}, {path.x2(), path.y2(), 0.5}, {radii.width(), radii.height(), 0.5}};
    paint(mask, stroke, missing);
    const Box box = boundsOf(stroke);
    return QRect(box.low.x, box.low.y, box.sides().x, box.sides().y) & bounds(mask);
}

void paintRectangle(Mask& mask, const QRect& area, bool missing) {
    const QRect inside = area & bounds(mask);
    for (int y = inside.top(); y <= inside.bottom(); ++y)
        std::ranges::fill(mask.row(y).subspan(inside.left(), inside.width()), missing);
}

void paintValue(Mask& mask, const Image& image, const std::vector<double>& colour, double tolerance,
                bool missing) {
    std::vector<double> values(image.width());
    std::vector<std::uint8_t> matches(image.width());
    for (int y = 0; y < image.height(); ++y) {
        std::ranges::fill(matches, 1);
        bool any = true;
        for (int channel = 0; any && channel < image.channels(); ++channel) {
            image.read(channel, image.index(0, y), values);
            for (std::size_t x = 0; x < values.size(); ++x)
                matches[x] &= std::abs(values[x] - colour[channel]) <= tolerance;
            any = std::memchr(matches.data(), 1, matches.size()) != nullptr;
        }
        for (int x = 0; any && x < image.width(); ++x) {
            if (matches[x] != 0)
                mask(x, y) = missing;
        }
    }
}

void grow(Mask& mask) {
    mask = dilate(std::move(mask), cube(1), cube(1));
}

void invert(Mask& mask) {
    for (std::uint8_t& value : mask.values())
        value ^= 1;
}

Flips difference(const Mask& before, const Mask& after) {
    constexpr std::size_t block = 1024;
    Flips flips;
    for (std::size_t first = 0; first < before.size(); first += block) {
        const std::size_t count = std::min(block, before.size() - first);
        if (flips.size() % 2 == 0 && std::memcmp(&before[first], &after[first], count) == 0)
            continue;
        for (std::size_t i = first; i < first + count; ++i) {
            if ((before[i] != after[i]) != (flips.size() % 2 == 1))
                flips.push_back(static_cast<std::uint32_t>(i));
        }
    }
    if (flips.size() % 2 == 1)
        flips.push_back(static_cast<std::uint32_t>(before.size()));
    return flips;
}

void flip(Mask& mask, const Flips& flips) {
    for (std::size_t run = 0; run < flips.size(); run += 2) {
        for (std::uint8_t& value : mask.values().subspan(flips[run], flips[run + 1] - flips[run]))
            value ^= 1;
    }
}

} // namespace lacuna::ui

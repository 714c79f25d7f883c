#include "ui/model/mask_edits.h"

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
    const QRect area = QRectF(path.p1(), path.p2())
                           .normalized()
                           .adjusted(-radii.width(), -radii.height(), radii.width(), radii.height())
                           .toAlignedRect() &
                       bounds(mask);
    // In these units the brush is the unit circle and the path starts at the origin.
    const auto scaled = [&](QPointF point) {
        return QPointF((point.x() - path.x1()) / radii.width(), (point.y() - path.y1()) / radii.height());
    };
    const QPointF end = scaled(path.p2());
    const double squaredLength = std::max(QPointF::dotProduct(end, end), 1e-12);
    for (int y = area.top(); y <= area.bottom(); ++y) {
        for (int x = area.left(); x <= area.right(); ++x) {
            const QPointF centre = scaled({x + 0.5, y + 0.5});
            const double along = std::clamp(QPointF::dotProduct(centre, end) / squaredLength, 0.0, 1.0);
            const QPointF offset = centre - along * end;
            if (QPointF::dotProduct(offset, offset) <= 1)
                mask(x, y) = missing;
        }
    }
    // The finest brush can pass between pixel centres, but a click must always mark something.
    const QPoint under(static_cast<int>(std::floor(path.x2())), static_cast<int>(std::floor(path.y2())));
    if (area.contains(under))
        mask(under.x(), under.y()) = missing;
    return area;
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
    const Mask before = mask;
    for (int y = 0; y < before.height(); ++y) {
        const std::span<const std::uint8_t> row = before.row(y);
        for (auto run = std::ranges::find(row, 1); run != row.end();) {
            const auto end = std::find(run, row.end(), 0);
            paintRectangle(
                mask,
                QRect(static_cast<int>(run - row.begin()) - 1, y - 1, static_cast<int>(end - run) + 2, 3),
                true);
            run = std::find(end, row.end(), 1);
        }
    }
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

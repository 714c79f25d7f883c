#include "ui/model/document/mask_edits.h"

#include <lacuna/detection/smart_brush.h>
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

/// A stain fades into the picture, and would be filled from its own rim. So the selection grows ring by ring
/// while the rings move away from its colour, provided that they come to rest within reach.
Mask withSoftRim(Mask selection, const Image& image, const std::vector<double>& colour) {
    constexpr int widestRim = 16;
    // Rings are at rest once the next adds less than this share to their distance from the colour.
    constexpr double restingRise = 0.015;
    Mask inner = selection;
    Mask outer = selection;
    double distance = 0;
    for (int ring = 0; ring <= widestRim; ++ring) {
        Mask next = dilate(outer, {1, 1, 0}, {1, 1, 0});
        double sum = 0;
        double count = 0;
        const Flips runs = difference(outer, next);
        for (std::size_t run = 0; run < runs.size(); run += 2) {
            for (std::size_t i = runs[run]; i < (run + 1 < runs.size() ? runs[run + 1] : next.size()); ++i) {
                for (int channel = 0; channel < image.channels(); ++channel, ++count)
                    sum += std::abs(image.at(static_cast<int>(i % image.width()),
                                             static_cast<int>(i / image.width()), 0, channel) -
                                    colour[channel]);
            }
        }
        if (!(sum / count > (1 + restingRise) * distance))
            return count > 0 ? std::move(inner) : std::move(selection);
        distance = sum / count;
        inner = std::exchange(outer, std::move(next));
    }
    return selection;
}

} // namespace

QRect paintLine(Mask& mask, const QLineF& path, const QSizeF& radii, bool missing) {
    const Stroke stroke{
        {path.x1(), path.y1(), 0.5}, {path.x2(), path.y2(), 0.5}, {radii.width(), radii.height(), 0.5}};
    paint(mask, stroke, missing);
    const Box box = boundsOf(stroke);
    return QRect(box.low.x, box.low.y, box.sides().x, box.sides().y) & bounds(mask);
}

void paintPolygon(Mask& mask, const QPolygonF& polygon, bool missing) {
    const QRect area = polygon.boundingRect().toAlignedRect() & bounds(mask);
    const auto firstFrom = [&](double x) {
        return static_cast<int>(std::clamp(std::ceil(x - 0.5), 0.0, 1.0 * mask.width()));
    };
    std::vector<std::pair<double, int>> crossings;
    for (int y = area.top(); y <= area.bottom(); ++y) {
        crossings.clear();
        for (qsizetype i = 0; i < polygon.size(); ++i) {
            const QPointF from = polygon[i] - QPointF(0, y + 0.5);
            const QPointF to = polygon[(i + 1) % polygon.size()] - QPointF(0, y + 0.5);
            if ((from.y() <= 0) != (to.y() <= 0))
                crossings.emplace_back(from.x() + (to.x() - from.x()) * from.y() / (from.y() - to.y()),
                                       to.y() > 0 ? 1 : -1);
        }
        std::ranges::sort(crossings);
        int winding = 0;
        for (std::size_t i = 0; i + 1 < crossings.size(); ++i) {
            if (winding += crossings[i].second; winding != 0)
                std::fill(mask.row(y).begin() + firstFrom(crossings[i].first),
                          mask.row(y).begin() + firstFrom(crossings[i + 1].first), missing);
        }
    }
}

void paintMarkUnder(Mask& mask, const Image& image, const std::vector<QPointF>& path, const QSizeF& radii) {
    const QMarginsF reach(radii.width() + 1, radii.height() + 1, radii.width() + 1, radii.height() + 1);
    const QRect area =
        (QPolygonF(QList<QPointF>(path.begin(), path.end())).boundingRect() + reach).toAlignedRect() &
        bounds(mask);
    if (area.isEmpty())
        return;
    Mask stroke({area.width(), area.height()});
    for (std::size_t i = 1; i < path.size(); ++i)
        paintLine(stroke, QLineF(path[i - 1], path[i]).translated(-area.topLeft()), radii, true);
    const Mask found = detection::markUnder(image, stroke, {area.left(), area.top()}, 2 * radii.width());
    forVoxels(boxOf(found.extent()),
              [&](Voxel at) { mask(area.left() + at.x, area.top() + at.y) |= found(at); });
}

void paintValue(Mask& mask, const Image& image, const LikePixels& like, bool missing) {
    Mask matches(mask.extent(), 1);
    shareRows(boxOf(mask.extent()), [&](Voxel row) {
        std::vector<double> values(image.width());
        std::uint8_t* const match = &matches(row);
        for (int channel = 0; channel < image.channels(); ++channel) {
            image.read(channel, image.index(0, row.y), values);
            for (std::size_t x = 0; x < values.size(); ++x)
                match[x] &= static_cast<int>(std::abs(values[x] - like.colour[channel]) <= like.tolerance);
        }
    });
    if (like.seed)
        matches = joinedTo(std::move(matches), *like.seed);
    if (like.seed && like.tolerance > 0)
        matches = withSoftRim(std::move(matches), image, like.colour);
    for (int y = 0; y < mask.height(); ++y)
        forRuns(matches.row(y), [&](int x, int length) { std::fill_n(&mask(x, y), length, missing); });
}

void grow(Mask& mask) {
    mask = dilate(std::move(mask), cube(1), cube(1));
}

void shrink(Mask& mask) {
    invert(mask);
    grow(mask);
    invert(mask);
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

MaskEdit slicewise(MaskEdit edit, SlicePlace slice, bool everySlice) {
    return [edit = std::move(edit), slice, everySlice](Mask& mask, const Image& image) {
        if (!image.extent().isVolume())
            return edit(mask, image);
        for (int index = 0; index < sliceCount(image.extent(), slice.axis); ++index) {
            if (!everySlice && index != slice.index)
                continue;
            Mask part = extractSlice(mask, image, slice.axis, index);
            edit(part, extractSlice(image, slice.axis, index));
            insertSlice(mask, image, slice.axis, index, part);
        }
    };
}

MaskChange changeOf(const MaskPtr& before, const Image& image, const MaskEdit& edit) {
    const Mask none = before ? Mask() : Mask(image.extent());
    const Mask& start = before ? *before : none;
    const auto after = std::make_shared<Mask>(start);
    edit(*after, image);
    return {after, difference(start, *after)};
}

} // namespace lacuna::ui

#pragma once

#include "ui/model/document/planes.h"

#include <QLineF>
#include <QPolygonF>
#include <QRect>

#include <functional>
#include <vector>

namespace lacuna::ui {

// These work on 2-D masks. Positions are in pixels, and pixel (0, 0) covers the square from 0 to 1.

/// Sets the pixels that an elliptical brush touches on its way along `path`, and returns their bounds.
QRect paintLine(Mask& mask, const QLineF& path, const QSizeF& radii, bool missing);

/// Sets the pixels whose centres the polygon winds around.
void paintPolygon(Mask& mask, const QPolygonF& polygon, bool missing);

/// Marks the scratch or the specks that a brush meets on its way along `path`.
void paintMarkUnder(Mask& mask, const Image& image, const std::vector<QPointF>& path, const QSizeF& radii);

/// The pixels whose every channel is within `tolerance` of `colour`, which has a value per channel.
struct LikePixels {
    std::vector<double> colour;
    double tolerance = 0;
    /// If present, only those that are joined to this one, and with any tolerance their soft rim.
    std::optional<Point> seed;
};
void paintValue(Mask& mask, const Image& image, const LikePixels& like, bool missing);

/// Adds the eight neighbours of every missing pixel, or in a volume the 26.
void grow(Mask& mask);

/// Takes away the missing pixels that have a known one among those neighbours.
void shrink(Mask& mask);

void invert(Mask& mask);

/// The positions at which two masks of one size start and stop to differ. It is all that an undo step holds.
using Flips = std::vector<std::uint32_t>;
Flips difference(const Mask& before, const Mask& after);

/// Turns either mask of a difference() into the other.
void flip(Mask& mask, const Flips& flips);

/// Changes a mask, given its image.
using MaskEdit = std::function<void(Mask&, const Image&)>;

/// An edit of a whole mask, from one of a slice. It changes that slice, or each that is parallel to it.
MaskEdit slicewise(MaskEdit edit, SlicePlace slice, bool everySlice);

struct MaskChange {
    MaskPtr after;
    Flips flips;
};

/// `before` may be null, for a mask that marks nothing.
MaskChange changeOf(const MaskPtr& before, const Image& image, const MaskEdit& edit);

} // namespace lacuna::ui

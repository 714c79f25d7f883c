#pragma once

#include <lacuna/imaging/image.h>

#include <QImage>

namespace lacuna::ui {

/// The first slice of `image` for the screen, with `window` running from black to white. NaN and the pixels
/// that `blank` marks are black. Any thread may call this. See also automaticWindow().
QImage renderImage(const Image& image, const Range& window, const Mask* blank = nullptr);

/// The same for a part of the image.
QImage renderArea(const Image& image, const QRect& area, const Range& window, const Mask* blank = nullptr);

/// The largest absolute difference among the channels, in errorColours() from 0 to `fullScale`.
QImage renderError(const Image& image, const Image& reference, const QRect& area, double fullScale);

/// `input` less `image` in each channel, with mid-gray for 0 and white for `fullScale`.
QImage renderDifference(const Image& image, const Image& input, const QRect& area, double fullScale);

/// A full scale at which that difference shows well, in two digits. It is 0 where the two are the same.
double differenceScale(const Image& image, const Image& input);

/// The missing pixels in `colour`, halved in size `level` times. `area` counts pixels of that size.
QImage renderMask(const Mask& mask, const QRect& area, int level, const QColor& colour,
                  const Mask* except = nullptr);

/// 256 colours from no error to full scale, rising evenly in lightness.
const QList<QRgb>& errorColours();

/// An 8-bit gray or colour image, or a 16-bit one if `picture` has that depth. Alpha is kept if it is used.
Image fromQImage(const QImage& picture);

} // namespace lacuna::ui

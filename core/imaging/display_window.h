#pragma once

#include <lacuna/imaging/image.h>

namespace lacuna {

/// The real values to show as black and white so that an image looks as its users expect: valueRange() for
/// an ordinary picture, and percentiles of the finite values for other data. Its span is never zero.
Range automaticWindow(const Image& image);

} // namespace lacuna

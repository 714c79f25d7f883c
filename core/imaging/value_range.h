#pragma once

#include <lacuna/imaging/image.h>

namespace lacuna {

/// The lowest and highest finite value of the colour channels, leaving out the pixels that `missing` marks.
/// It is {0, 0} if there is none.
Range dataRange(const Image& image, const Mask* missing = nullptr);

/// The same without padding and the no-data value, which measure nothing.
Range measuredRange(const Image& image, const Mask* missing = nullptr);

/// The real values that 0 and 1 stand for on the "0-1 scale" of noise levels and of PSNR's peak. It is the
/// chosen or declared range if there is one; the whole type for unscaled 8- and 16-bit unsigned samples; 0 to
/// 1 for floating samples that evidently use that scale; otherwise measuredRange(). Its span is never zero.
Range valueRange(const Image& image, const Mask* missing = nullptr);

} // namespace lacuna

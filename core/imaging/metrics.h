#pragma once

#include <lacuna/imaging/image.h>

namespace lacuna {

/// Each metric compares real values over all colour channels and leaves out samples that are not finite
/// in the reference. It throws Error if the images differ in size or channels.

double rmse(const Image& image, const Image& reference);

/// ||image - reference|| / ||reference|| in the Frobenius norm.
double relativeError(const Image& image, const Image& reference);

/// In dB, with the span of the reference's valueRange() as the peak. Infinite for equal images.
double psnr(const Image& image, const Image& reference);

/// The mean structural similarity of Wang, Bovik, Sheikh and Simoncelli (2004): an 11x11 Gaussian window of
/// deviation 1.5 at every position where it fits, cut down for smaller images. Volumes go slice by slice.
double ssim(const Image& image, const Image& reference);

} // namespace lacuna

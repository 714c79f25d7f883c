#pragma once

#include <lacuna/imaging/box.h>
#include <lacuna/imaging/image.h>

#include <optional>

// What the noise of an image is judged by.

namespace lacuna::noise {

/// The axis across a picture, or across thick slices. Noise is measured within those, since the anatomy of
/// the next slice is as unlike as noise is.
std::optional<int> flatAxis(const Image& image);

/// Boxes of one channel each, with NaN where a pixel is missing. Large images are judged by a spread of them.
struct Crops {
    std::vector<Plane> all;
    /// How far a pixel's neighbourhood reaches along each axis.
    Voxel radius;
    /// That of the known values of the whole image.
    Range range;
};

Crops sampleCrops(const Image& image, const Mask& missing, const std::stop_token& stop);

/// A measure of the noise at one place, with how busy and how bright the picture is around it. Those come
/// from other pixels than the measure, so choosing places by them does not favour small noise.
struct Sample {
    double value = 0;
    double activity = 0;
    double level = 0;
    /// One of the pixels that were measured.
    double pixel = 0;
    /// Only residuals have these: the neighbours' interquartile range, and how much further they reach from
    /// their median on the pixel's side than on the other.
    double spread = 0;
    double lean = 0;
};
using Samples = std::vector<Sample>;

struct Differences {
    Samples inside;  ///< From places where the noise cannot have been clipped.
    Samples clipped; ///< From places that touch the ends of the data's range.
};

/// The diagonal Haar coefficients of cubes of known voxels, or of squares where those are too few. White
/// noise has its own deviation in them, and little of the picture is left.
Differences diagonalDifferences(const Crops& crops, const std::stop_token& stop);

/// Each known pixel's distance from the median of its neighbours, where it has enough of them.
struct Residuals {
    Samples samples;
    /// The pixel of the crops that each sample belongs to.
    std::vector<double*> pixels;
};

Residuals medianResiduals(Crops& crops, const std::stop_token& stop);

/// The samples that are lowest by `key`: `share` of them, or more if that would be too few to judge by.
Samples lowest(Samples samples, double Sample::*key, double share);

/// The values of the calmest `share` of the samples.
std::vector<double> calmest(const Samples& samples, double share);

/// It reorders the values.
double quantile(std::vector<double>& values, double share);
double medianSize(std::vector<double> values);
/// The median size of Gaussian values, in deviations.
constexpr double gaussianMedianSize = 0.6745;

struct Mixture {
    double narrow = 0;
    double wide = 0;
    double wideShare = 0;
};

/// Fits two zero-mean Gaussians by expectation maximisation. The wide one stays well clear of the narrow
/// one, or it would take over the tails of plain Gaussian noise. The narrow one is at least `floor`.
Mixture fitMixture(const std::vector<double>& values, double floor);

} // namespace lacuna::noise

#pragma once

#include <lacuna/imaging/image.h>

#include <array>
#include <stop_token>
#include <vector>

namespace lacuna {

/// How the noise of neighbouring pixels is related: a white part, and a part that is smoothed along each
/// axis.
struct NoiseGrain {
    /// Its deviation over NoiseLevel::sigma.
    double gain = 1;
    /// The white part's share of the variance.
    double whiteShare = 1;
    /// The smoothed part's correlation at 1, 2, ... pixels along each axis. It is 0 past the end.
    std::array<std::vector<double>, 3> correlation;

    bool isWhite() const { return whiteShare == 1; }
    /// The correlation of two pixels that are this far apart.
    double between(Voxel step) const;
    /// The power along one axis at a frequency from 0 to 0.5 cycles a pixel. It is 1 for white noise.
    double powerAt(int axis, double frequency) const;
    bool operator==(const NoiseGrain&) const = default;
};

/// The noise model. Deviations are in the image's real values. With its first three members alone it is a
/// mixture of two white Gaussians.
struct NoiseLevel {
    /// The typical deviation of one channel.
    double sigma = 0;
    double outlierRate = 0;
    double outlierSigma = 0;
    /// Whether the values are magnitudes of complex data with noise of deviation `sigma` in either part, as
    /// in most MRI. Such noise makes dark places brighter.
    bool rician = false;
    /// Of a gray image, or of the brightness (R + G + B) / √3 of a colour one.
    NoiseGrain grain;
    /// Of the two colour differences that are orthonormal to that.
    NoiseGrain chroma;
    /// Pairs of a real value and the factor on `sigma` there, in rising order. Empty if there is no
    /// dependence.
    std::vector<std::array<double, 2>> byBrightness;
    /// The factor on `sigma` at the centres of equal cells that cover the image. Empty if it does not change.
    Grid<double> byPlace;
    /// The deviations of the offsets that a picture's whole rows share, and its whole columns.
    std::array<double, 2> banding = {};

    /// The factor on `sigma` where the image has this mean value, also for Rician noise.
    double gainAt(double value) const;
    /// The same for a place in an image of this extent.
    double gainAt(Voxel at, const Extent& extent) const;
    bool operator==(const NoiseLevel&) const = default;
};

/// The noise of values that have been multiplied by `factor`.
NoiseLevel scaled(const NoiseLevel& noise, double factor);

/// Estimates white noise and outliers in a picture or a volume from its known pixels alone. It relies on
/// neighbouring pixels being alike, so it overestimates on a matrix that is not a picture.
NoiseLevel estimateNoise(const Image& image, const Mask& missing);

/// Whether noise is taken for Rician: where the dark places show it to be, always, or never.
enum class Rician { Auto, On, Off };

/// Estimates the whole model where the signal is: padding, clipped areas and a scan's air have no say. What
/// is known of too few whole blocks is taken for white, and an image that is too small to judge has a `sigma`
/// of 0. After a cancel the estimate is of no use.
NoiseLevel estimateNoiseModel(const Image& image, const Mask& missing, Rician rician = Rician::Auto,
                              const std::stop_token& stop = {});

/// The model in a line of plain words. Its deviations are on the 0-1 scale.
std::string describe(const NoiseLevel& noise);

} // namespace lacuna

#include <lacuna/patches/holes/gradients.h>

#include <opencv2/core.hpp>

#include <cmath>
#include <numbers>

namespace lacuna::patches {
namespace {

/// In pixels: how far a gradient's pull reaches.
constexpr int screeningLength = 16;

/// Solves (1 / screeningLength² - Δ) u = source in place, with periodic borders.
void solveScreenedPoisson(cv::Mat& source) {
    const auto eigenvalues = [](int length) {
        std::vector<float> values(length);
        for (int k = 0; k < length; ++k)
            values[k] = static_cast<float>(2 - 2 * std::cos(2 * std::numbers::pi * k / length));
        return values;
    };
    const std::vector<float> across = eigenvalues(source.cols);
    const std::vector<float> down = eigenvalues(source.rows);
    cv::Mat spectrum;
    cv::dft(source, spectrum, cv::DFT_COMPLEX_OUTPUT);
    for (int y = 0; y < spectrum.rows; ++y) {
        for (int x = 0; x < spectrum.cols; ++x)
            spectrum.at<cv::Vec2f>(y, x) /= across[x] + down[y] + 1.0F / (screeningLength * screeningLength);
    }
    cv::idft(spectrum, source, cv::DFT_REAL_OUTPUT | cv::DFT_SCALE);
}

} // namespace

Channels gradientsOf(const Channels& values, int count) {
    Channels gradients(values.extent(), 2 * count);
    for (int channel = 0; channel < count; ++channel) {
        forVoxels(values.bounds(), [&](Voxel at) {
            for (const int axis : {0, 1})
                gradients(at, 2 * channel + axis) =
                    values(values.bounds().nearest(at + Voxel{1 - axis, axis, 0}), channel) -
                    values(at, channel);
        });
    }
    return gradients;
}

Channels integrated(const Channels& gradients, const Channels& smooth, const Mask& hole) {
    const Channels own = gradientsOf(smooth, smooth.count());
    Channels values = smooth.copy();
    for (int number = 0; number < hole.extent().depth * smooth.count(); ++number) {
        const int channel = number % smooth.count();
        const Box plane = boxAt({0, 0, number / smooth.count()}, {hole.width(), hole.height(), 1});
        cv::Mat change = cv::Mat::zeros(cv::getOptimalDFTSize(hole.height() + 2 * screeningLength),
                                        cv::getOptimalDFTSize(hole.width() + 2 * screeningLength), CV_32F);
        forVoxels(plane, [&](Voxel at) {
            for (int axis = 0; axis < 2 && hole(at) != 0; ++axis) {
                const float lack = gradients(at, 2 * channel + axis) - own(at, 2 * channel + axis);
                change.at<float>(at.y, at.x) -= lack;
                change.at<float>(at.y + axis, at.x + 1 - axis) += lack;
            }
        });
        solveScreenedPoisson(change);
        forVoxels(plane, [&](Voxel at) { values(at, channel) += change.at<float>(at.y, at.x); });
    }
    return values;
}

} // namespace lacuna::patches

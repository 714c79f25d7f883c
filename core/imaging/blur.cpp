#include <lacuna/imaging/blur.h>

#include <lacuna/support/parallel.h>

#include <opencv2/imgproc.hpp>

#include <cmath>

namespace lacuna {
namespace {

cv::Mat kernelOf(double deviation) {
    return cv::getGaussianKernel(2 * static_cast<int>(std::ceil(3 * deviation)) + 1, deviation, CV_32F);
}

void filter(cv::Mat plane, const cv::Mat& alongRows, const cv::Mat& alongColumns) {
    cv::sepFilter2D(plane.clone(), plane, CV_32F, alongRows, alongColumns, {-1, -1}, 0, cv::BORDER_CONSTANT);
}

} // namespace

Grid<float> blurred(Grid<float> values, const Spacing& deviations) {
    useOnlyOwnThreads();
    const auto [width, height, depth] = values.extent();
    parallelFor(depth, [&, width = width, height = height](std::size_t z) {
        filter({height, width, CV_32F, &values(0, 0, static_cast<int>(z))}, kernelOf(deviations[0]),
               kernelOf(deviations[1]));
    });
    parallelFor(depth > 1 ? height : 0, [&, width = width, height = height, depth = depth](std::size_t y) {
        filter({depth, width, CV_32F, &values(0, static_cast<int>(y)), sizeof(float) * width * height},
               kernelOf(0), kernelOf(deviations[2]));
    });
    return values;
}

Grid<float> localMean(Grid<float> values, const Grid<float>& weights, const Spacing& deviations) {
    for (std::size_t i = 0; i < values.size(); ++i)
        values[i] = weights[i] > 0 ? values[i] * weights[i] : 0;
    values = blurred(std::move(values), deviations);
    const Grid<float> total = blurred(weights, deviations);
    for (std::size_t i = 0; i < values.size(); ++i)
        values[i] = total[i] > 0 ? values[i] / total[i] : NAN;
    return values;
}

} // namespace lacuna

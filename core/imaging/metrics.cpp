#include <lacuna/imaging/metrics.h>

#include <lacuna/imaging/value_range.h>
#include <lacuna/support/error.h>
#include <lacuna/support/parallel.h>

#include <fmt/format.h>
#include <opencv2/imgproc.hpp>

#include <cmath>

namespace lacuna {
namespace {

/// SSIM's Gaussian window, in pixels.
constexpr double windowDeviation = 1.5;
constexpr int windowRadius = 5;

void requireComparable(const Image& image, const Image& reference) {
    if (image.extent() != reference.extent() || image.channels() != reference.channels())
        throw Error(fmt::format("the reference is {} with {} channel(s), but the image is {} with {}",
                                toString(reference.extent()), reference.channels(), toString(image.extent()),
                                image.channels()));
}

struct Squares {
    double error = 0;
    double reference = 0;
    double count = 0;
};

Squares sumSquares(const Image& image, const Image& reference) {
    requireComparable(image, reference);
    Squares sums;
    std::vector<double> found(image.width());
    std::vector<double> truth(image.width());
    for (int channel = 0; channel < image.channels(); ++channel) {
        for (std::size_t first = 0; first < image.extent().count(); first += found.size()) {
            image.read(channel, first, found);
            reference.read(channel, first, truth);
            for (std::size_t x = 0; x < found.size(); ++x) {
                if (!std::isfinite(truth[x]))
                    continue;
                sums.error += (found[x] - truth[x]) * (found[x] - truth[x]);
                sums.reference += truth[x] * truth[x];
                sums.count += 1;
            }
        }
    }
    return sums;
}

/// Rows of one channel and slice. Working in bands bounds the memory that SSIM needs.
struct Band {
    int channel;
    int z;
    int top;
    int rows;
    double sum = 0;
    double count = 0;
};

cv::Mat1d readBand(const Image& image, const Band& band) {
    cv::Mat1d values(band.rows, image.width());
    image.read(band.channel, image.index(0, band.top, band.z), {values[0], values.total()});
    return values;
}

void scoreBand(const Image& image, const Image& reference, double peak, const cv::Size& radius, Band& band) {
    const cv::Mat1d a(readBand(image, band) / peak);
    const cv::Mat1d b(readBand(reference, band) / peak);
    const auto localMean = [&](const cv::Mat& values) {
        cv::Mat1d mean;
        cv::GaussianBlur(values, mean, radius * 2 + cv::Size(1, 1), windowDeviation);
        return mean;
    };
    const cv::Mat1d meanA = localMean(a);
    const cv::Mat1d meanB = localMean(b);
    const cv::Mat1d meanSquares = localMean(a.mul(a) + b.mul(b));
    const cv::Mat1d meanProduct = localMean(a.mul(b));
    constexpr double c1 = 0.01 * 0.01;
    constexpr double c2 = 0.03 * 0.03;
    for (int y = radius.height; y < a.rows - radius.height; ++y) {
        for (int x = radius.width; x < a.cols - radius.width; ++x) {
            const double product = meanA(y, x) * meanB(y, x);
            const double squares = meanA(y, x) * meanA(y, x) + meanB(y, x) * meanB(y, x);
            const double similarity = (2 * product + c1) * (2 * (meanProduct(y, x) - product) + c2) /
                                      ((squares + c1) * (meanSquares(y, x) - squares + c2));
            if (std::isfinite(similarity)) {
                band.sum += similarity;
                band.count += 1;
            }
        }
    }
}

} // namespace

double rmse(const Image& image, const Image& reference) {
    const Squares sums = sumSquares(image, reference);
    return std::sqrt(sums.error / sums.count);
}

double relativeError(const Image& image, const Image& reference) {
    const Squares sums = sumSquares(image, reference);
    return sums.error == 0 ? 0 : std::sqrt(sums.error / sums.reference);
}

double psnr(const Image& image, const Image& reference) {
    return 20 * std::log10(valueRange(reference).span() / rmse(image, reference));
}

double ssim(const Image& image, const Image& reference) {
    requireComparable(image, reference);
    const cv::Size radius(std::min(windowRadius, (image.width() - 1) / 2),
                          std::min(windowRadius, (image.height() - 1) / 2));
    constexpr int bandRows = 128;
    const int overlap = 2 * radius.height;
    std::vector<Band> bands;
    for (int channel = 0; channel < image.channels(); ++channel) {
        for (int z = 0; z < image.extent().depth; ++z) {
            for (int top = 0; top < image.height() - overlap; top += bandRows)
                bands.push_back({channel, z, top, std::min(bandRows + overlap, image.height() - top)});
        }
    }
    const double peak = valueRange(reference).span();
    parallelFor(bands.size(), [&](std::size_t i) { scoreBand(image, reference, peak, radius, bands[i]); });
    double sum = 0;
    double count = 0;
    for (const Band& band : bands) {
        sum += band.sum;
        count += band.count;
    }
    return sum / count;
}

} // namespace lacuna

#include <lacuna/pipeline/known_rank.h>

#include <lacuna/imaging/value_range.h>
#include <lacuna/linalg/dense_svd.h>
#include <lacuna/support/error.h>
#include <lacuna/support/random.h>

#include <fmt/format.h>

#include <algorithm>

namespace lacuna {
namespace {

/// An image's rows are the columns of the matrix, which has the same rank and singular values.
linalg::Matrix matrixOf(const Image& image, int channel) {
    if (image.extent().isVolume())
        throw Error("a volume has no rank; pick one slice");
    linalg::Matrix matrix(image.width(), image.height());
    image.read(channel, 0, linalg::entries(matrix));
    if (!matrix.allFinite())
        throw Error("an image with missing values has no rank");
    return matrix;
}

} // namespace

Image cutToRank(const Image& image, int rank) {
    Image cut(image.extent(), SampleType::Float64, image.channels());
    cut.metadata() = image.metadata();
    cut.metadata().slope = 1;
    cut.metadata().intercept = 0;
    cut.metadata().range = valueRange(image);
    for (int channel = 0; channel < image.channels(); ++channel) {
        const linalg::Matrix nearest =
            linalg::toDense(linalg::truncate(linalg::denseSvd(matrixOf(image, channel)), rank));
        cut.write(channel, 0, linalg::entries(nearest));
    }
    return cut;
}

Image randomMatrix(const Extent& extent, int rank, Factors factors, std::uint64_t seed) {
    return randomMatrix(extent, rank, factors, seed, 0);
}

Image randomMatrix(const Extent& extent, int rank, Factors factors, std::uint64_t seed, double correlation) {
    if (!(correlation >= 0 && correlation < 1) || (correlation > 0 && factors != Factors::Gaussian))
        throw UsageError(fmt::format(
            "the correlation must be from 0 to under 1, and needs Gaussian factors; it is {}", correlation));
    const int fullRank = std::min(extent.width, extent.height);
    if (extent.isVolume() || rank < 1 || rank > fullRank)
        throw UsageError(fmt::format("rank must be from 1 to {} for {} rows and {} columns, not {}", fullRank,
                                     extent.height, extent.width, rank));
    // Simulated damage draws from the low streams of the same seed.
    constexpr std::uint64_t stream = 1ULL << 41;
    Random random(seed, stream);
    const auto factor = [&](int rows) {
        linalg::Matrix matrix(rows, rank);
        for (double& entry : linalg::entries(matrix))
            entry = factors == Factors::Gaussian ? random.normal() : random.uniform(-0.1, 0.3);
        for (int row = 0; correlation > 0 && row < rows; ++row)
            matrix.row(row) = std::sqrt(1 - correlation) * matrix.row(row).array() +
                              std::sqrt(correlation) * random.normal();
        return matrix;
    };
    const linalg::Matrix left = factor(extent.height);
    const linalg::Matrix right = factor(extent.width);
    Image image(extent, SampleType::Float64);
    image.write(0, 0, linalg::entries(linalg::outerProducts(right, left)));
    return image;
}

std::vector<double> singularValues(const Image& image, int channel) {
    const linalg::Vector values = linalg::singularValuesOf(matrixOf(image, channel));
    return {values.begin(), values.end()};
}

} // namespace lacuna

#include <lacuna/pipeline/known_rank.h>

#include <lacuna/imaging/value_range.h>
#include <lacuna/linalg/dense_svd.h>
#include <lacuna/support/error.h>
#include <lacuna/support/random.h>

#include <fmt/core.h>

#include <cmath>

namespace lacuna {
namespace {

/// An image's rows are the columns of the matrix, which has the same rank and singular values.
linalg::LowRank decompose(const Image& image, int channel) {
    if (image.extent().isVolume())
        throw Error("a volume has no rank; pick one slice");
    linalg::Matrix matrix(image.width(), image.height());
    image.read(channel, 0, matrix.values());
    if (!std::ranges::all_of(matrix.values(), [](double value) { return std::isfinite(value); }))
        throw Error("an image with missing values has no rank");
    return linalg::denseSvd(matrix);
}

} // namespace

Image cutToRank(const Image& image, int rank) {
    Image cut(image.extent(), SampleType::Float64, image.channels());
    cut.metadata() = image.metadata();
    cut.metadata().slope = 1;
    cut.metadata().intercept = 0;
    cut.metadata().range = valueRange(image);
    for (int channel = 0; channel < image.channels(); ++channel) {
        const linalg::LowRank terms = linalg::truncate(decompose(image, channel), rank);
        cut.write(
            channel, 0,
            linalg::product(linalg::scaleColumns(terms.u, terms.values), terms.v.transposed()).values());
    }
    return cut;
}

Image randomMatrix(const Extent& extent, int rank, Factors factors, std::uint64_t seed) {
    const int fullRank = std::min(extent.width, extent.height);
    if (extent.isVolume() || rank < 1 || rank > fullRank)
        throw UsageError(fmt::format("rank must be from 1 to {} for {} rows and {} columns, not {}", fullRank,
                                     extent.height, extent.width, rank));
    Random random(seed);
    const auto factor = [&](int rows) {
        linalg::Matrix matrix(rows, rank);
        for (double& entry : matrix.values())
            entry = factors == Factors::Gaussian ? random.normal() : random.uniform();
        return matrix;
    };
    const linalg::Matrix left = factor(extent.height);
    const linalg::Matrix right = factor(extent.width);
    Image image(extent, SampleType::Float64);
    image.write(0, 0, linalg::product(right, left.transposed()).values());
    return image;
}

std::vector<double> singularValues(const Image& image, int channel) {
    return decompose(image, channel).values;
}

} // namespace lacuna

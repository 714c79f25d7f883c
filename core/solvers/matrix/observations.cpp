#include <lacuna/solvers/matrix/observations.h>

#include <lacuna/linalg/blas.h>
#include <lacuna/linalg/partial_svd.h>
#include <lacuna/support/parallel.h>

#include <cmath>
#include <numeric>
#include <utility>

namespace lacuna {
namespace {

using linalg::Matrix;

std::vector<int> indicesOf(const std::vector<char>& flags) {
    std::vector<int> indices;
    for (int i = 0; i < std::ssize(flags); ++i) {
        if (flags[i] != 0)
            indices.push_back(i);
    }
    return indices;
}

double deviationOf(const linalg::Vector& values) {
    const double mean = values.mean();
    const double deviation = std::sqrt((values.array() - mean).square().mean());
    constexpr double roundingShare = 1e-9;
    if (deviation > roundingShare * std::abs(mean))
        return deviation;
    return mean == 0 ? 1 : std::abs(mean);
}

/// Counts the rows, or the columns, whose known values are not all alike.
class LineCensus {
public:
    explicit LineCensus(int lines) : first_(lines, NAN), varies_(lines) {}

    void add(int line, double value) {
        if (std::isnan(first_[line]))
            first_[line] = value;
        else if (value != first_[line])
            varies_[line] = 1;
    }

    /// At least half of the lines, as a small figure on a plain ground is easier than its size suggests.
    double busy() const {
        return std::max(std::accumulate(varies_.begin(), varies_.end(), 0.0),
                        std::ceil(0.5 * static_cast<double>(varies_.size())));
    }

private:
    std::vector<double> first_;
    std::vector<char> varies_;
};

/// A factor with a row for each of `length` places, from one whose rows from `first` on belong to `places`.
/// Interpolating a factor's rows interpolates the rows or columns of the product.
Matrix interpolateRows(const Matrix& factor, int first, const std::vector<int>& places, int length) {
    Matrix result(length, factor.cols());
    for (linalg::Index j = 0; j < factor.cols(); ++j) {
        const auto from = factor.col(j).segment(first, std::ssize(places));
        auto to = result.col(j);
        to.head(places.front()).setConstant(from[0]);
        for (int i = 0; i + 1 < from.size(); ++i) {
            const int gap = places[i + 1] - places[i];
            for (int step = 0; step < gap; ++step)
                to[places[i] + step] = from[i] + (from[i + 1] - from[i]) * step / gap;
        }
        to.tail(length - places.back()).setConstant(from[from.size() - 1]);
    }
    return result;
}

} // namespace

// An image row is a matrix column, as both are contiguous. No solver tells a matrix from its transpose.
Observations::Observations(const Image& image, const Mask& missing, const Mask& heldOut, double unit,
                           const std::stop_token& stop)
    : image_(image), unit_(unit) {
    std::vector<char> seenX(image.width());
    std::vector<char> seenY(image.height());
    for (int y = 0; y < image.height(); ++y) {
        const std::span<const std::uint8_t> marks = missing.row(y);
        std::ranges::transform(seenX, marks, seenX.begin(),
                               [](char seen, std::uint8_t mark) { return seen | (mark == 0); });
        seenY[y] = static_cast<char>(std::ranges::find(marks, 0) != marks.end());
    }
    xs_ = indicesOf(seenX);
    ys_ = indicesOf(seenY);
    const int height = static_cast<int>(ys_.size());
    // Entries are asked for a short stretch of a column at a time.
    constexpr int stretch = 128;
    struct {
        int column = -1;
        int y = 0;
        int first = 0;
        std::vector<double> values;
    } at;
    const auto yOf = [&](int column) {
        if (std::exchange(at.column, column) != column) {
            linalg::throwIfStopped(stop);
            at.y = ys_[column % height];
            at.values.clear();
        }
        return at.y;
    };
    const auto isHeld = [&](int row, int column) {
        return !heldOut.empty() && heldOut(xs_[row], yOf(column)) != 0;
    };
    const auto valueAt = [&](int row, int column) {
        const int x = xs_[row];
        if (const int y = yOf(column); x < at.first || x >= at.first + std::ssize(at.values)) {
            at.first = x;
            at.values.resize(std::min(stretch, image.width() - x));
            image.read(column / height, image.index(x, y), at.values);
        }
        return at.values[x - at.first] / unit_;
    };
    known_ =
        linalg::Sampling(static_cast<int>(xs_.size()), height * image.channels(), [&](int row, int column) {
            return (missing(xs_[row], yOf(column)) | static_cast<int>(isHeld(row, column))) == 0;
        });
    if (!heldOut.empty()) {
        heldOut_ = linalg::Sampling(rows(), columns(), isHeld);
        heldOutValues_ = heldOut_.gather(valueAt);
    }
    LineCensus rowCensus(rows());
    LineCensus columnCensus(columns());
    values_ = known_.gather([&](int row, int column) {
        const double value = valueAt(row, column);
        rowCensus.add(row, value);
        columnCensus.add(column, value);
        return value;
    });
    busyRows_ = rowCensus.busy();
    busyColumns_ = columnCensus.busy();
    deviation_ = deviationOf(values_);
}

double Observations::heldOutError(const linalg::LowRank& estimate) const {
    return (heldOutValues_ - heldOut_.gather(estimate)).norm() / std::sqrt(heldOut_.size());
}

double Observations::noiseEdge(double sigma) const {
    return sigma * std::sqrt(ratio()) * (std::sqrt(rows()) + std::sqrt(columns()));
}

double Observations::freedom(int rank) const {
    const double used = std::min({1.0 * rank, busyRows_, busyColumns_});
    return used * (busyRows_ + busyColumns_ - used) / (ratio() * busyRows_ * busyColumns_);
}

int Observations::rankAtFreedom(double share) const {
    int rank = 1;
    while (rank < shorterSide() && freedom(rank + 1) <= share)
        ++rank;
    return rank;
}

linalg::LowRank Observations::wholeOf(const linalg::LowRank& estimate) const {
    const int height = image_.height();
    if (estimate.rank() == 0 || (rows() == image_.width() && std::ssize(ys_) == height))
        return {estimate.u, unit_ * estimate.values, estimate.v};
    Matrix down(height * image_.channels(), estimate.rank());
    for (linalg::Index channel = 0; channel < image_.channels(); ++channel)
        down.middleRows(channel * height, height) =
            interpolateRows(estimate.v, static_cast<int>(channel * std::ssize(ys_)), ys_, height);
    return linalg::svdOfProduct(
        linalg::scaleColumns(interpolateRows(estimate.u, 0, xs_, image_.width()), unit_ * estimate.values),
        down);
}

Image Observations::toImage(const linalg::LowRank& estimate) const {
    Image result(image_.extent(), image_.type(), image_.channels(), image_.hasAlpha());
    result.metadata() = image_.metadata();

    const Matrix across =
        linalg::scaleColumns(interpolateRows(estimate.u, 0, xs_, image_.width()), unit_ * estimate.values);
    constexpr int band = 64;
    for (int channel = 0; channel < image_.channels(); ++channel) {
        const Matrix down =
            interpolateRows(estimate.v, channel * static_cast<int>(ys_.size()), ys_, image_.height());
        const linalg::SerialBlas serial;
        parallelFor((image_.height() + band - 1) / band, [&](std::size_t number) {
            const int y = static_cast<int>(number) * band;
            const int rows = std::min(band, image_.height() - y);
            // At rank 0 there is no memory to take rows from.
            const Matrix lines = linalg::outerProducts(
                across, down.size() == 0 ? Matrix(rows, 0) : Matrix(down.middleRows(y, rows)));
            result.write(channel, result.index(0, y), linalg::entries(lines));
        });
    }
    return result;
}

} // namespace lacuna

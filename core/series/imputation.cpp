#include <lacuna/series/imputation.h>

#include <lacuna/linalg/blas.h>
#include <lacuna/linalg/dense_svd.h>

#include <eigen3/Eigen/Cholesky>

#include <cmath>
#include <utility>

namespace lacuna::series {
namespace {

/// Of a matrix of second moments, with a ridge that keeps data with no noise from making it singular.
Matrix inverseOf(Matrix moments, double ridgeShare) {
    const linalg::SerialBlas serial;
    moments.diagonal().array() += ridgeShare * moments.diagonal().mean() + 1e-30;
    return moments.llt().solve(Matrix::Identity(moments.rows(), moments.rows()));
}

Matrix sampleOf(const Stack& stack, const Mask& live) {
    constexpr std::size_t mostVoxels = 20'000;
    const std::size_t count = countMissing(live);
    const std::size_t taken = std::min(count, mostVoxels);
    Matrix sample(stack.frames(), taken);
    for (std::size_t voxel = 0, seen = 0, column = 0; column < taken; ++voxel) {
        if (live[voxel] != 0 && seen++ == column * count / taken)
            sample.col(static_cast<Index>(column++)) =
                stack.values.col(static_cast<Index>(voxel)).cast<double>();
    }
    return sample;
}

/// The weights that give the features of the frame at `time` from the rows: its neighbours at these offsets,
/// and the mean of all other frames. It is empty if a neighbour is not there.
Matrix featuresAt(const std::vector<int>& times, int time, const std::vector<int>& offsets) {
    Matrix features = Matrix::Zero(std::ssize(times), std::ssize(offsets) + 1);
    for (Index column = 0; column < std::ssize(offsets); ++column) {
        const auto row = std::ranges::find(times, time + offsets[column]);
        if (row == times.end())
            return {};
        features(row - times.begin(), column) = 1;
    }
    for (Index row = 0; row < features.rows(); ++row)
        features(row, features.cols() - 1) = times[row] == time ? 0 : 1;
    features.rightCols(1) /= std::max(features.rightCols(1).sum(), 1.0);
    return features;
}

} // namespace

CourseModel::CourseModel(const Stack& stack, const Mask& live, const std::stop_token& stop) {
    constexpr int mostRounds = 12;
    constexpr double ridgeShare = 1e-9;
    constexpr double settledShare = 1e-6;
    const Matrix sample = sampleOf(stack, live);
    const Matrix known = sample.array().isFinite().cast<double>();
    const Matrix zeroed = sample.array().isFinite().select(sample, 0);
    mean_ = zeroed.rowwise().sum().cwiseQuotient(known.rowwise().sum().cwiseMax(1));

    // The start takes a missing sample to be as far from its frame's mean as the voxel's known ones are.
    const Matrix centred = (zeroed.colwise() - mean_).cwiseProduct(known);
    const Eigen::RowVectorXd offsets =
        centred.colwise().sum().cwiseQuotient(known.colwise().sum().cwiseMax(1));
    Matrix courses =
        sample.array().isFinite().select(sample, offsets.replicate(sample.rows(), 1).colwise() + mean_);
    Matrix uncertainty = Matrix::Zero(sample.rows(), sample.rows());
    const auto count = static_cast<double>(std::max<Index>(sample.cols(), 1));
    for (int round = 0; round < mostRounds; ++round) {
        if (sample.cols() > 0)
            mean_ = courses.rowwise().mean();
        const Matrix spread = courses.colwise() - mean_;
        precision_ = inverseOf((linalg::outerProducts(spread, spread) + uncertainty) / count, ridgeShare);
        const Matrix before = std::exchange(courses, sample);
        complete(courses, &uncertainty.setZero(), stop);
        if ((courses - before).squaredNorm() <= settledShare * uncertainty.trace())
            break;
    }
}

void CourseModel::complete(Matrix& courses, Matrix* uncertainty, const std::stop_token& stop) const {
    const linalg::SerialBlas serial;
    std::vector<Index> gaps;
    std::vector<Index> earlier;
    Matrix covariance;
    for (Index column = 0; column < courses.cols(); ++column) {
        auto course = courses.col(column);
        gaps.clear();
        for (Index frame = 0; frame < course.size(); ++frame) {
            if (std::isnan(course[frame]))
                gaps.push_back(frame);
        }
        if (gaps.empty())
            continue;
        linalg::throwIfStopped(stop);
        // Neighbouring voxels mostly lack the same frames.
        if (gaps != earlier)
            covariance = inverseOf(precision_(earlier = gaps, gaps), 0);
        course(gaps) = mean_(gaps);
        const Vector pull =
            precision_(Eigen::seqN(0, precision_.rows()), gaps).transpose() * (course - mean_);
        course(gaps) -= covariance * pull;
        if (uncertainty != nullptr)
            (*uncertainty)(gaps, gaps) += covariance;
    }
}

void CourseModel::impute(Stack& stack, const std::stop_token& stop) const {
    forChunks(stack.voxels(), stop, [&](Index first, Index count) {
        Matrix courses = stack.values.middleCols(first, count).cast<double>();
        complete(courses, nullptr, stop);
        stack.values.middleCols(first, count) = courses.cast<float>();
    });
}

Grid<float> CourseModel::surpriseIn(const Stack& stack, Index frame, const std::stop_token& stop) const {
    const Vector weights = precision_.col(frame) / precision_(frame, frame);
    Grid<float> surprise(stack.extent);
    forChunks(stack.voxels(), stop, [&](Index first, Index count) {
        for (Index voxel = first; voxel < first + count; ++voxel)
            surprise[voxel] = static_cast<float>(weights.dot(stack.values.col(voxel).cast<double>() - mean_));
    });
    return surprise;
}

Vector weightsForLostFrame(const Components& components, const std::vector<int>& times, int lost) {
    constexpr int neighboursEachSide = 2;
    constexpr int reweightings = 4;
    constexpr double ridgeShare = 1e-12;
    const auto after = std::ranges::upper_bound(times, lost);
    std::vector<int> offsets;
    for (auto time = after - std::min<Index>(after - times.begin(), neighboursEachSide);
         time < after + std::min<Index>(times.end() - after, neighboursEachSide); ++time)
        offsets.push_back(*time - lost);

    // Rows of `root` have the same inner products as the frames.
    const Matrix root =
        linalg::transposed(linalg::scaleColumns(components.axes, components.powers.cwiseSqrt()));
    std::vector<std::pair<Matrix, Vector>> examples;
    for (Index row = 0; row < std::ssize(times); ++row) {
        if (const Matrix features = featuresAt(times, times[row], offsets); features.size() > 0)
            examples.emplace_back(linalg::product(root, features), root.col(row));
    }
    if (std::ssize(examples) <= neighboursEachSide) {
        const auto later = std::min(after, times.end() - 1);
        const auto sooner = std::max(after, times.begin() + 1) - 1;
        const double share = later == sooner ? 0 : 1.0 * (lost - *sooner) / (*later - *sooner);
        return (1 - share) * Vector::Unit(std::ssize(times), sooner - times.begin()) +
               share * Vector::Unit(std::ssize(times), later - times.begin());
    }
    // Frames that do not follow from their neighbours, such as those with no diffusion weighting, lose their
    // say.
    const Index size = std::ssize(offsets) + 1;
    Vector fit = Vector::Unit(size, size - 1);
    for (int round = 0; round < reweightings; ++round) {
        Matrix normal = Matrix::Zero(size, size);
        Matrix right = Matrix::Zero(size, 1);
        for (const auto& [features, target] : examples) {
            const double misfit =
                (linalg::product(features, fit) - target).norm() + 1e-6 * root.norm() + 1e-30;
            normal += linalg::innerProducts(features, features) / misfit;
            right += linalg::innerProducts(features, target) / misfit;
        }
        fit = linalg::product(inverseOf(normal, ridgeShare), right);
    }
    return linalg::product(featuresAt(times, lost, offsets), fit);
}

} // namespace lacuna::series

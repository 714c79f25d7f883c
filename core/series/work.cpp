#include <lacuna/series/work.h>

#include <lacuna/imaging/blur.h>
#include <lacuna/imaging/morphology.h>
#include <lacuna/linalg/dense_svd.h>
#include <lacuna/noise/rice.h>
#include <lacuna/series/imputation.h>
#include <lacuna/series/shrinkage.h>

#include <cmath>

namespace lacuna::series {
namespace {

/// The correlation of the marked voxels with their marked neighbours, along the axis where it is least.
double coherenceOf(const Grid<float>& values, const Mask& marked) {
    const Box whole = boxOf(values.extent());
    double least = 1;
    for (int axis = 0; axis < 3; ++axis) {
        Voxel step;
        step[axis] = 1;
        double products = 0;
        double squares = 0;
        forVoxels({{}, whole.high - step}, [&](Voxel at) {
            if (marked(at) != 0 && marked(at + step) != 0) {
                products += 2.0 * values(at) * values(at + step);
                squares += std::pow(values(at), 2) + std::pow(values(at + step), 2);
            }
        });
        if (whole.high[axis] > 1)
            least = std::min(least, squares > 0 ? products / squares : 0);
    }
    return least;
}

/// Whether plain interpolation errs less than `surprise`, in holes of the gaps' shape that are cut elsewhere.
bool interpolatesBetter(const Grid<float>& values, const Grid<float>& surprise, const Mask& gaps,
                        const Mask& measured) {
    constexpr double width = 0.7;
    const Voxel sides = sidesOf(values.extent());
    Grid<float> weights(values.extent());
    forVoxels({{}, sides}, [&](Voxel at) {
        const Voxel moved = eachAxis([&](int axis) { return (at[axis] + sides[axis] / 3) % sides[axis]; });
        weights(at) = measured(at) != 0 && gaps(moved) == 0 ? 1 : 0;
    });
    const Grid<float> interpolated = localMean(values, weights, {width, width, width});
    double lead = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
        if (measured[i] != 0 && weights[i] == 0)
            lead += std::pow(surprise[i], 2) -
                    std::pow(std::isnan(interpolated[i]) ? values[i] : interpolated[i] - values[i], 2);
    }
    return lead > 0;
}

/// Twicing. A filter takes some of a weak, wide feature with the noise. That shows in the local mean of what
/// it removed, and is given back where it is more than noise could be.
void giveBack(const Grid<float>& given, const Mask& measured, Grid<float>& filtered) {
    constexpr double width = 1.2;
    constexpr float deviationsOfNoise = 3;
    constexpr float deviationOfMedian = 1.4826F;
    Grid<float> removed(given.extent());
    for (std::size_t i = 0; i < removed.size(); ++i)
        removed[i] = measured[i] != 0 ? given[i] - filtered[i] : 0;
    removed = blurred(std::move(removed), {width, width, width});
    std::vector<float> sizes;
    for (std::size_t i = 0; i < removed.size(); ++i) {
        if (measured[i] != 0)
            sizes.push_back(std::abs(removed[i]));
    }
    if (sizes.empty())
        return;
    std::ranges::nth_element(sizes, sizes.begin() + std::ssize(sizes) / 2);
    const float limit = deviationsOfNoise * deviationOfMedian * sizes[sizes.size() / 2];
    for (std::size_t i = 0; i < removed.size(); ++i)
        filtered[i] += std::abs(removed[i]) > limit ? removed[i] : 0;
}

} // namespace

Work::Work(Stack stack, const Mask& outside, SpatialSolver spatial, std::stop_token stop)
    : stack_(std::move(stack)), spatial_(std::move(spatial)), stop_(std::move(stop)), live_(stack_.extent),
      blind_(stack_.extent), known_(stack_.extent) {
    forChunks(stack_.voxels(), stop_, [&](Index first, Index count) {
        for (Index voxel = first; voxel < first + count; ++voxel) {
            auto course = stack_.values.col(voxel).array();
            const Index known = course.isFinite().count();
            known_[voxel] = static_cast<float>(known);
            if (known == 0) {
                blind_[voxel] = outside.empty() || outside[voxel] == 0 ? 1 : 0;
                course = 0;
            } else if (const float high = course.maxCoeff<Eigen::PropagateNumbers>();
                       (known > 2 || known == course.size() || high == 0) && !(course < high).any()) {
                course = high;
            } else {
                live_[voxel] = 1;
            }
        }
    });
    for (Index voxel = 0; voxel < stack_.voxels(); ++voxel) {
        if (live_[voxel] == 0 || known_[voxel] == static_cast<float>(stack_.frames()))
            continue;
        linalg::throwIfStopped(stop_);
        gaps_.resize(stack_.frames());
        for (Index frame = 0; frame < stack_.frames(); ++frame) {
            if (!std::isnan(stack_.values(frame, voxel)))
                continue;
            if (gaps_[frame].empty())
                gaps_[frame] = Mask(stack_.extent);
            gaps_[frame][voxel] = 1;
        }
    }
}

void Work::impute() {
    if (!hasGaps())
        return;
    const CourseModel model(stack_, live_, stop_);
    model.impute(stack_, stop_);
    for (Index frame = 0; frame < stack_.frames(); ++frame) {
        if (!gaps_[frame].empty())
            refineInSpace(frame, model.surpriseIn(stack_, frame, stop_));
    }
}

void Work::refineInSpace(Index frame, const Grid<float>& surprise) {
    // Below this the surprise is mostly noise, which says nothing of a neighbour's.
    constexpr double leastCoherence = 0.4;
    const Mask& gaps = gaps_[frame];
    Mask measured = live_;
    Mask holes = blind_;
    Grid<float> given = surprise;
    for (std::size_t i = 0; i < gaps.size(); ++i) {
        measured[i] = gaps[i] != 0 ? 0 : measured[i];
        holes[i] |= gaps[i];
        given[i] = measured[i] != 0 ? given[i] : 0;
    }
    Grid<float> values = stack_.row(frame);
    const bool wholly = interpolatesBetter(values, given, gaps, measured);
    if (!wholly && coherenceOf(given, measured) < leastCoherence)
        return;
    const Grid<float> found = spatial_(wholly ? values : given, holes, std::nullopt);
    for (std::size_t i = 0; i < gaps.size(); ++i)
        values[i] = gaps[i] == 0 ? values[i] : wholly ? found[i] : values[i] + found[i];
    stack_.setRow(frame, values);
}

const NoiseMap& Work::findNoise(const std::optional<NoiseLevel>& model, Rician rician) {
    // Rounding to float leaves about a hundredth of this share of the values.
    constexpr double leastShare = 2e-6;
    noise_ = model ? mapOfModel(*model, meansOf(stack_, stop_))
                   : measureNoise(stack_, live_, known_, rician, stop_);
    if (!(noise_.model.sigma > leastShare * stack_.values.row(0).cwiseAbs().maxCoeff()))
        noise_ = {{}, Grid<float>(stack_.extent)};
    return noise_;
}

int Work::decompose(bool denoises, int mostDenoised) {
    // Without noise, components this much weaker than the first are lost in rounding.
    constexpr double leastPowerShare = 1e-10;
    // A blind voxel gets the components whose signal is at least this share of their noise.
    constexpr double leastFilledPower = 1.5;
    // A component just over the edge is a mixture of noise and of local changes, which blocks keep better.
    constexpr double leastSignal = 0.15;
    const bool noisy = noise_.model.sigma > 0;
    denoises_ = denoises && noisy;
    scale_ = Grid<float>(stack_.extent, 1);
    const Grid<float> means = meansOf(stack_, stop_);
    if (noisy) {
        forVoxels(boxOf(stack_.extent), [&](Voxel at) {
            scale_(at) = static_cast<float>(denoises && live_(at) != 0 ? noise_.deviationAt(at, means(at))
                                            : denoises                 ? noise_.sigma(at)
                                                                       : noise_.model.sigma);
        });
    }
    forChunks(stack_.voxels(), stop_, [&](Index first, Index count) {
        for (Index voxel = first; voxel < first + count; ++voxel)
            stack_.values.col(voxel) /= scale_[voxel];
    });
    Mask seen = blind_;
    for (std::size_t i = 0; i < seen.size(); ++i)
        seen[i] = noisy ? live_[i] : 1 - blind_[i];
    const Components found = principalComponents(stack_, seen, stop_);
    axes_ = found.axes;
    turn(stack_, linalg::transposed(axes_), stop_);

    const auto voxels = static_cast<Index>(std::max<std::size_t>(countMissing(seen), 1));
    const auto above = [&](double power) { return static_cast<int>((found.powers.array() > power).count()); };
    const double edge = noiseEdge(stack_.frames(), voxels, noise_.model.grain);
    denoised_ = denoises_ ? std::clamp(above(leastSignal + edge * edge / static_cast<double>(voxels)), 1,
                                       mostDenoised)
                          : 0;
    const int filled = std::max(above(noisy ? leastFilledPower : leastPowerShare * found.powers[0]), 1);
    return std::max(denoised_, hasBlindVoxels() ? filled : 0);
}

void Work::shrinkWeakComponents(const std::function<void(double)>& onProgress) {
    if (denoises_)
        shrinkBlocks(stack_, denoised_, live_, noise_.model.grain, onProgress, stop_);
}

void Work::restoreComponent(int number) {
    // The components that carry each voxel's mean are the anatomy. So many frames have averaged its noise
    // away, and a filter would take detail with what is left.
    constexpr double shareOfMean = 0.02;
    constexpr int framesThatAverage = 16;
    std::optional<NoiseLevel> noise;
    const bool isAnatomy =
        std::pow(axes_.col(number).mean(), 2) * static_cast<double>(stack_.frames()) > shareOfMean;
    if (number < denoised_ && (!isAnatomy || stack_.frames() < framesThatAverage)) {
        double known = 0;
        for (std::size_t i = 0; i < live_.size(); ++i)
            known += live_[i] != 0 ? known_[i] : 0;
        // Filled samples repeat the noise of the known ones.
        const double samples =
            static_cast<double>(countMissing(live_)) * static_cast<double>(stack_.frames());
        noise = {.sigma = std::sqrt(std::max(samples / std::max(known, 1.0), 1.0)),
                 .grain = noise_.model.grain};
    }
    if (!noise && !hasBlindVoxels())
        return;
    const Grid<float> given = stack_.row(number);
    Grid<float> restored = spatial_(given, blind_, noise);
    if (noise)
        giveBack(given, live_, restored);
    stack_.setRow(number, restored);
}

Matrix Work::estimate(const Matrix& weights, Index first, Index count, bool unbiased) const {
    Matrix values = linalg::product(axes_.size() > 0 ? linalg::product(weights, axes_) : weights,
                                    stack_.values.middleCols(first, count).cast<double>());
    for (Index column = 0; column < count && axes_.size() > 0; ++column) {
        values.col(column) *= scale_[first + column];
        if (const double sigma = unbiased && noise_.model.rician ? noise_.sigma[first + column] : 0;
            sigma > 0)
            values.col(column) =
                values.col(column).unaryExpr([=](double mean) { return sigma * riceSignal(mean / sigma); });
    }
    return values;
}

Components Work::components() const {
    Components found = principalComponents(stack_, Mask(stack_.extent, 1), stop_);
    if (axes_.size() > 0)
        found.axes = linalg::product(axes_, found.axes);
    return found;
}

} // namespace lacuna::series

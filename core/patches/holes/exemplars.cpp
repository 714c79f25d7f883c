#include <lacuna/patches/holes/exemplars.h>

#include <lacuna/imaging/morphology.h>
#include <lacuna/patches/holes/smooth_fill.h>
#include <lacuna/support/random.h>

#include <array>
#include <cmath>

namespace lacuna::patches {
namespace {

constexpr int side = 8;
constexpr int depthInVolumes = 3;
/// A scale with more patches to fill than this gets the fewer passes.
constexpr int manyTargets = 20000;
constexpr int finePasses = 2;
constexpr int coarsePasses = 6;
/// A hole that holds a square of this side starts from a coarser scale.
constexpr int wideSide = 2 * side;
/// The radius of the first random jump from a patch's source.
constexpr int farthestJump = 32;
/// It bounds the weight of a perfect match in a vote.
constexpr float costFloor = 0.01F;
/// The deviations of a copy's weight, in pixels: between the passes, and in the result.
constexpr float iterationDeviation = side / 2.0F;
constexpr float lastDeviation = 0.8F;

/// One scale of the image, and the source of each patch that touches its hole. A patch is named by its
/// corner.
class Level {
public:
    /// Finds the sources, starting from those of the next coarser scale.
    Level(Collage collage, const std::stop_token& stop);

    bool solved() const { return !sources_.empty() && !stop_.stop_requested(); }
    /// The mean of the copies over each pixel, which count less away from their centres, on this scale.
    Channels vote(const Channels& cargo, float deviation) const;

private:
    struct Match {
        Voxel source;
        float cost = 0;
    };

    bool isSource(Voxel at) const { return corners_.holds(at) && unfit_(at) == 0; }
    /// Returns whether there was a coarser scale.
    bool inherit();
    float distance(Voxel target, Voxel source, float limit) const;
    void search(int direction);
    void fillHole();

    Channels values_;
    Mask hole_;
    Mask barred_;
    const std::stop_token& stop_;
    Voxel patch_;
    Box corners_;
    Random random_{1};
    Mask unfit_;
    std::vector<Voxel> targets_;
    std::vector<Voxel> sources_;
    Grid<Match> matches_;
};

Level::Level(Collage collage, const std::stop_token& stop)
    : values_(std::move(collage.values)), hole_(std::move(collage.hole)), barred_(std::move(collage.barred)),
      stop_(stop), patch_{side, side, std::min(depthInVolumes, hole_.extent().depth)},
      corners_(values_.bounds().corners(patch_)) {
    if (corners_.empty() || stop.stop_requested())
        return;
    const Mask touches = dilate(hole_, {}, patch_ - cube(1));
    unfit_ = dilate(barred_, {}, patch_ - cube(1));
    matches_ = Grid<Match>(corners_.extent());
    forVoxels(corners_, [&](Voxel corner) {
        unfit_(corner) |= touches(corner);
        if (touches(corner) != 0)
            targets_.push_back(corner);
        else if (unfit_(corner) == 0)
            sources_.push_back(corner);
    });
    if (!solved())
        return;
    for (const Voxel target : targets_)
        matches_(target).source = sources_[random_.below(sources_.size())];
    const bool inherited = inherit();
    // Coarse scales are cheap, and decide the most.
    const int iterations = targets_.size() > manyTargets ? finePasses : coarsePasses;
    for (int iteration = 0; iteration < iterations; ++iteration) {
        if (iteration > 0 || inherited)
            fillHole();
        search(1);
        search(-1);
    }
}

bool Level::inherit() {
    if (deepHoles(hole_, {wideSide, wideSide, patch_.z}).empty())
        return false;
    const Voxel factors = halving(hole_.extent());
    const Level half({halveValues(values_, Mask(hole_.extent()), factors), halveMask(hole_, factors, 1),
                      halveMask(barred_, factors, 1)},
                     stop_);
    if (!half.solved())
        return false;
    for (const Voxel target : targets_) {
        const Voxel above = half.corners_.nearest((target - patch_ / 2) / 2);
        const Voxel source = target + (half.matches_(above).source - above) * 2;
        if (isSource(source))
            matches_(target) = {source, half.matches_(above).cost};
        else
            matches_(target).cost = INFINITY;
    }
    return true;
}

/// The squared distance, or any value from `limit` up if it is that large.
float Level::distance(Voxel target, Voxel source, float limit) const {
    const int width = hole_.width();
    float total = 0;
    for (int plane = 0; plane < values_.count() * patch_.z && total < limit; ++plane) {
        const Voxel layer{0, 0, plane % patch_.z};
        const float* here = &values_(target + layer, plane / patch_.z);
        const float* there = &values_(source + layer, plane / patch_.z);
        std::array<float, side> sums{};
        for (int y = 0; y < side; ++y, here += width, there += width) {
#pragma omp simd
            for (int x = 0; x < side; ++x)
                sums[x] += (here[x] - there[x]) * (here[x] - there[x]);
        }
        total += ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
    }
    return total;
}

/// Offers each patch the sources of the neighbours before it, and random ones ever nearer to its own.
void Level::search(int direction) {
    const int axes = hole_.extent().isVolume() ? 3 : 2;
    for (std::size_t i = 0; i < targets_.size() && !stop_.stop_requested(); ++i) {
        const Voxel target = targets_[direction > 0 ? i : targets_.size() - 1 - i];
        Match& match = matches_(target);
        match.cost = distance(target, match.source, INFINITY);
        const auto offer = [&](Voxel source) {
            if (!isSource(source) || source == match.source)
                return;
            if (const float cost = distance(target, source, match.cost); cost < match.cost)
                match = {source, cost};
        };
        for (int axis = 0; axis < axes; ++axis) {
            Voxel step;
            step[axis] = direction;
            offer(matches_(corners_.nearest(target - step)).source + step);
        }
        offer(sources_[random_.below(sources_.size())]);
        for (int radius = farthestJump; radius > 0; radius /= 2) {
            Voxel jump;
            for (int axis = 0; axis < axes; ++axis)
                jump[axis] = static_cast<int>(random_.below(2 * radius + 1)) - radius;
            offer(match.source + jump);
        }
    }
}

Channels Level::vote(const Channels& cargo, float deviation) const {
    const auto bell = [&](int at, int length) {
        return std::exp(
            -0.5F *
            std::pow((static_cast<float>(at) - static_cast<float>(length - 1) / 2) / deviation, 2.0F));
    };
    std::array<float, side> taper{};
    std::array<float, depthInVolumes> depthTaper{};
    for (int i = 0; i < side; ++i)
        taper[i] = bell(i, side);
    for (int i = 0; i < patch_.z; ++i)
        depthTaper[i] = bell(i, patch_.z);
    Channels sums(cargo.extent(), cargo.count());
    Grid<float> weights(hole_.extent());
    for (std::size_t i = 0; i < targets_.size() && !stop_.stop_requested(); ++i) {
        const Voxel target = targets_[i];
        const Match& match = matches_(target);
        forRows({{}, patch_}, [&](Voxel row) {
            const float weight = taper[row.y] * depthTaper[row.z] / (match.cost + costFloor);
            float* const total = &weights(target + row);
            for (int x = 0; x < side; ++x)
                total[x] += weight * taper[x];
            for (int channel = 0; channel < sums.count(); ++channel) {
                float* const to = &sums(target + row, channel);
                const float* const from = &cargo(match.source + row, channel);
#pragma omp simd
                for (int x = 0; x < side; ++x)
                    to[x] += weight * taper[x] * from[x];
            }
        });
    }
    for (std::size_t first = 0; first < sums.size(); first += weights.size()) {
        for (std::size_t i = 0; i < weights.size(); ++i)
            sums[first + i] = weights[i] > 1e-30F ? sums[first + i] / weights[i] : cargo[first + i];
    }
    return sums;
}

void Level::fillHole() {
    const Channels voted = vote(values_, iterationDeviation);
    for (std::size_t first = 0; first < voted.size(); first += hole_.size()) {
        for (std::size_t i = 0; i < hole_.size(); ++i)
            values_[first + i] = hole_[i] != 0 ? voted[first + i] : values_[first + i];
    }
}

} // namespace

Channels copyExemplars(Collage collage, const std::stop_token& stop) {
    const Channels cargo = std::move(collage.cargo);
    const Level level(std::move(collage), stop);
    // A narrow vote keeps the grain that a mean of many copies would lose.
    Channels copied = level.solved() ? level.vote(cargo, lastDeviation) : Channels();
    return level.solved() ? std::move(copied) : Channels();
}

} // namespace lacuna::patches

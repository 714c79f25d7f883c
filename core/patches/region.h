#pragma once

#include <lacuna/patches/holes/source_area.h>
#include <lacuna/patches/region_run.h>
#include <lacuna/patches/tiling/sites.h>
#include <lacuna/solvers/fill_cache.h>
#include <lacuna/solvers/solver_spec.h>

namespace lacuna::patches {

/// What all regions of a run have in common.
struct Task {
    const InverseProblem& problem;
    const Parameters& parameters;
    Stages stages;
    /// Of the whole image. A site has its own.
    const ValueScale& scale;
    Spacing spacing;
    std::vector<IrlsIteration> irls;
    /// Unless it is empty, it takes their place in a site with solid holes.
    std::vector<IrlsIteration> solidIrls;
    /// For Stages::Fill::Joint.
    std::optional<NoiseWeights> weights;
    std::optional<SourceArea> source;
};

/// The fill of a site that is done.
struct SiteFill : FillCache::Fill {
    /// The first pixel and the length of each run of holes.
    std::vector<std::pair<Point, int>> runs;
    /// The real values of each run, a channel after another.
    std::vector<double> values;
    /// One for each IRLS iteration.
    std::vector<Penalty> penalties;

    std::size_t bytes() const override;
    /// Calls visit(first pixel, channel, real values) for each run.
    void forRuns(int channels, const std::function<void(Point, int, std::span<const double>)>& visit) const;
};

/// A box of the image under repair: its values on the way in, its IRLS iterations, and its values on the way
/// out.
class Region {
public:
    /// Makes the first fill. A site without roles owns all the holes of its area, and has the task's scale.
    Region(const Task& task, const Site& site, TileSolver& solver, const std::stop_token& stop);

    void advance(int iteration, TileSolver& solver, const Pace& pace);

    const ValueScale& scale() const { return scale_; }
    const RegionRun& run() const { return run_; }
    const std::vector<Penalty>& penalties() const { return penalties_; }
    /// Call it after the last IRLS iteration.
    std::shared_ptr<const SiteFill> fill() const;

private:
    bool standsAlone() const { return !site_.roles.empty(); }
    /// The voxels of the area that are missing, or that the site does not see.
    Mask unseen() const;
    Field load(const std::stop_token& stop) const;
    std::optional<Donor> loadSource() const;
    Mask blemishesIn(const Box& box, const std::stop_token& stop) const;
    void matchGrain(float share, const std::stop_token& stop);

    const Task& task_;
    const Site& site_;
    const std::vector<IrlsIteration>& irls_;
    ValueScale scale_;
    RegionRun run_;
    std::vector<Penalty> penalties_;
};

} // namespace lacuna::patches

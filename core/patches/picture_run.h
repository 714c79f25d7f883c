#pragma once

#include <lacuna/patches/region_run.h>
#include <lacuna/solvers/solver.h>

// Not installed.

namespace lacuna::patches {

/// The restoration of a whole picture, as the regions of it that need work.
class PictureRun {
public:
    /// Makes the first fill. After a cancel the run is of no use.
    PictureRun(const Problem& problem, const Parameters& parameters, const std::stop_token& stop);

    const std::vector<Round>& rounds() const { return rounds_; }
    const ValueScale& scale() const { return scale_; }

    Penalty advance(const Round& round, const std::stop_token& stop);

    Image image() const;
    /// The estimate of a small rectangle.
    Field excerpt(const Rect& area) const;
    /// See IterationRecord::residual.
    double residual() const;
    /// In real values. Both are absent unless outliers are sought.
    std::optional<NoiseLevel> fittedNoise() const;
    Mask outliers() const;

private:
    /// Small regions run side by side; large ones take turns and share out their own work.
    void forRegions(const std::function<void(std::size_t, TileSolver&)>& work);
    const NoiseWeights* outlierWeights() const;

    const Problem& problem_;
    ValueScale scale_;
    std::vector<Round> rounds_;
    /// The small ones come first. With noise there is one, the whole picture.
    std::vector<Rect> areas_;
    std::size_t smallAreas_ = 0;
    std::vector<std::optional<RegionRun>> regions_;
    TileSolver solver_;
};

} // namespace lacuna::patches

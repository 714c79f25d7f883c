#pragma once

#include <lacuna/patches/region_run.h>
#include <lacuna/solvers/solver.h>

// Not installed.

namespace lacuna::patches {

/// The restoration of a whole picture or volume, as the regions of it that need work.
class ImageRun {
public:
    /// Makes the first fill. After a cancel the run is of no use. Throws Error if memory would run out.
    ImageRun(const Problem& problem, const Parameters& parameters, const std::stop_token& stop);

    const std::vector<Round>& rounds() const { return rounds_; }
    const ValueScale& scale() const { return scale_; }

    Penalty advance(const Round& round, const Pace& pace);

    Image image() const;
    /// The estimate of a small box.
    Field excerpt(const Box& area) const;
    /// See IterationRecord::residual.
    double residual() const;
    /// In real values. Both are absent unless outliers are sought.
    std::optional<NoiseLevel> fittedNoise() const;
    Mask outliers() const;

private:
    /// Small regions run side by side; large ones take turns and share out their own work.
    void forRegions(const std::function<void(std::size_t, TileSolver&, const Pace&)>& work, const Pace& pace);
    const NoiseWeights* outlierWeights() const;
    /// The most bytes that the run will hold at a time.
    double memoryNeeded() const;

    const Problem& problem_;
    ValueScale scale_;
    std::vector<Round> rounds_;
    /// The small ones come first. With noise there is one, the whole image.
    std::vector<Box> areas_;
    std::size_t smallAreas_ = 0;
    std::vector<std::optional<RegionRun>> regions_;
    TileSolver solver_;
};

} // namespace lacuna::patches

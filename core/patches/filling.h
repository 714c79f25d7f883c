#pragma once

#include <lacuna/patches/region.h>

namespace lacuna::patches {

/// The IRLS iterations of all the regions of an image. A picture that is not being denoised is cut into
/// sites, so that a hole's fill depends on its surroundings alone and can be kept from one run to the next.
class Filling {
public:
    /// It only plans. `task` must outlive it.
    Filling(const Task& task, const std::stop_token& stop);

    /// The most bytes that its fields and its weights take at a time.
    double fieldMemory() const;
    double weightMemory() const;

    /// Makes the first fill. After a cancel the filling is of no use.
    void start(const std::stop_token& stop);
    /// IRLS iterations count from 0, and must come in order.
    Penalty advance(int iteration, const Pace& pace);
    /// Frees what only a further IRLS iteration would need.
    void dropBuffers() { solver_ = {}; }

    /// Writes the pixels that the IRLS iterations change.
    void store(Image& image, const std::stop_token& stop) const;
    enum Wanted { Holes, Everything };
    /// The same into `field`, which lies at `area` and has the task's scale. It may want its own holes alone.
    void store(Field& field, const Box& area, Wanted wanted, const std::stop_token& stop = {}) const;
    /// The whole image's, if the IRLS iterations deal with noise.
    const RegionRun& noisyRun() const { return runs_.front().region->run(); }

private:
    struct SiteRun {
        Site site;
        SiteKey key;
        /// If present, there is no room to keep this run between iterations, and all of its own are run in
        /// this one.
        std::optional<int> turn;
        std::unique_ptr<Region> region;
        std::shared_ptr<const SiteFill> fill;
    };
    using Work = std::function<void(SiteRun&, TileSolver&, const Pace&)>;

    double memoryOf(const SiteRun& run) const;
    void giveTurns();
    /// Small sites run side by side; large ones take turns and share out their own work.
    void forSites(const std::function<bool(const SiteRun&)>& wanted, const Work& work, const Pace& pace);
    void finish(SiteRun& run);
    /// Gives the holes of a site whose turn has not come the values beside them, since they may hold
    /// anything.
    void smear(const Site& site, Image& image) const;

    const Task& task_;
    std::vector<SiteRun> runs_;
    TileSolver solver_;
};

} // namespace lacuna::patches

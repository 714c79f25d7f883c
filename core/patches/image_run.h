#pragma once

#include <lacuna/patches/filling.h>
#include <lacuna/patches/lattice.h>
#include <lacuna/patches/noise/cleaning.h>

namespace lacuna::patches {

/// The restoration of a whole picture or volume. IRLS iterations fill the regions that have holes, and
/// denoising iterations then remove the noise. Outliers and dense holes need the noise to be dealt with in
/// the IRLS iterations too, all over the image.
class ImageRun {
public:
    /// Makes the first fill. After a cancel the run is of no use. Throws Error if memory would run out.
    ImageRun(const InverseProblem& problem, const Parameters& parameters, const std::stop_token& stop);

    /// The IRLS iterations and the denoising iterations together.
    int iterations() const { return static_cast<int>(task_.irls.size() + denoising_.size()); }
    const Grouping& groupingOf(int iteration) const;
    const ValueScale& scale() const { return scale_; }

    /// They count from 0, and must come in order.
    Penalty advance(int iteration, const Pace& pace);

    Image image() const;
    /// Brings an earlier image(), or a copy of the problem's, up to date. A cancel leaves some rows as they
    /// were.
    void update(Image& image, const std::stop_token& stop) const;
    /// Whether making an image takes longer than a cancel should.
    bool isLarge() const { return large_; }
    /// The estimate of a small box.
    Field estimateIn(const Box& area) const;
    /// See IterationRecord::residual.
    double residual() const;
    /// In real values. Both are absent unless outliers are sought.
    std::optional<NoiseLevel> fittedNoise() const;
    Mask outliers() const;

private:
    void schedule(const Parameters& parameters);
    void startCleaning(const std::stop_token& stop);
    const NoiseWeights* outlierWeights() const;
    /// The most bytes that the run will hold at a time.
    double memoryNeeded() const;

    const InverseProblem& problem_;
    ValueScale scale_;
    /// The share of the noise that is to stay.
    float kept_;
    bool large_ = false;
    Task task_;
    std::vector<DenoisingIteration> denoising_;
    std::optional<Filling> filling_;
    /// It takes the place of the filling, and these keep what that found.
    std::optional<Cleaning> cleaning_;
    std::optional<NoiseLevel> fitted_;
    Mask outliers_;
};

} // namespace lacuna::patches

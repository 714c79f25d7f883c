#include <lacuna/patches/image_run.h>

#include <lacuna/imaging/compose.h>
#include <lacuna/patches/holes/grain.h>
#include <lacuna/patches/schedule.h>
#include <lacuna/patches/tiling/regions.h>
#include <lacuna/support/memory.h>
#include <lacuna/support/parallel.h>

#include <cmath>

namespace lacuna::patches {
namespace {

/// With more of the pixels missing, a fill that took the known ones for exact would be mostly their noise.
constexpr double denseShare = 0.15;
/// Grain below this share of the contrast is too faint for a smooth spot to show, and adding it would only
/// add error.
constexpr double leastGrain = 0.02;

} // namespace

ImageRun::ImageRun(const Problem& problem, const Parameters& parameters, const std::stop_token& stop)
    : problem_(problem), scale_(problem.image, problem.missing, problem.noise),
      kept_(static_cast<float>(1 - parameters.real("strength"))) {
    const Extent& extent = problem.image.extent();
    const Lattice lattice = latticeOf(problem.image, &problem.missing);
    std::optional<NoiseLevel> noise;
    if (problem.noise && (problem.noise->sigma > 0 || problem.noise->outlierRate > 0))
        noise = scaled(*problem.noise, 1 / scale_.unit());
    const double gaps = noise ? missingShare() : 0;
    std::optional<NoiseWeights> weights;
    // Only the rounds have a use for these two.
    const bool tuned = parameters.real("p") > 0 || parameters.real("smoothing") > 0;
    if (noise && (noise->outlierRate > 0 || gaps > denseShare || tuned))
        weights.emplace(*noise, scale_.saturation());
    if (noise && !tuned)
        passes_ = schedulePasses(parameters, lattice, *noise, weights.has_value());
    if (!noise || weights || gaps > 0)
        rounds_ = schedule(parameters, lattice, weights ? weights->noise() : noise);

    // Context costs a volume by its cube.
    if (weights)
        areas_ = {boxOf(extent)};
    else if (!rounds_.empty())
        areas_ = findRegions(problem.missing, rounds_.front().reach() * (extent.isVolume() ? 1 : 2), stop);
    const auto isSmall = [&](const Box& area) {
        return area.count() < (extent.isVolume() ? 200'000 : 40'000);
    };
    smallAreas_ = std::stable_partition(areas_.begin(), areas_.end(), isSmall) - areas_.begin();
    requireMemory(memoryNeeded(weights.has_value()), "restoring " + toString(extent));
    regions_.resize(areas_.size());
    const auto start = [&](std::size_t i, TileSolver& solver, const Pace&) {
        if (stop.stop_requested())
            return;
        Field field = scale_.load(problem.image, problem.missing, areas_[i], stop);
        field.spacing = lattice.spacing;
        regions_[i].emplace(std::move(field), weights, rounds_, solver, stop);
    };
    forRegions(start, {stop});
}

double ImageRun::memoryNeeded(bool weighsNoise) const {
    const Image& image = problem_.image;
    // The estimate and the last one, or the data and its trust as well; the mask, and a copy of it.
    const double perVoxel = static_cast<double>(sizeof(float)) * image.channels() * (weighsNoise ? 4 : 2) + 2;
    double fields = 0;
    double tile = 0;
    for (const Box& area : areas_) {
        fields += perVoxel * static_cast<double>(area.count());
        tile = std::max(tile, tileMemory(area.extent(), rounds_.back()));
    }
    // The passes hold the estimate and the data, and start from the regions.
    const double cleaning =
        passes_.empty() ? 0 : (8.0 * image.channels() + 3) * static_cast<double>(image.extent().count());
    return std::max(fields + tile, fields / 2 + cleaning) +
           static_cast<double>(image.bytes(0).size()) * image.storedChannels();
}

void ImageRun::forRegions(const std::function<void(std::size_t, TileSolver&, const Pace&)>& work,
                          const Pace& pace) {
    std::vector<double> ends{0};
    for (const Box& area : areas_)
        ends.push_back(ends.back() + static_cast<double>(area.count()));
    const std::size_t sideBySide = smallAreas_ > 1 ? smallAreas_ : 0;
    parallelFor(sideBySide, [&](std::size_t i) {
        TileSolver solver;
        work(i, solver, {pace.stop});
    });
    for (std::size_t i = sideBySide; i < areas_.size(); ++i)
        work(i, solver_, pace.part(ends[i] / ends.back(), ends[i + 1] / ends.back()));
}

Penalty ImageRun::advance(const Round& round, const Pace& pace) {
    std::vector<Penalty> penalties(regions_.size());
    const auto advanceRegion = [&](std::size_t i, TileSolver& solver, const Pace& part) {
        penalties[i] = regions_[i]->advance(round, solver, part);
        if (round.texture > 0)
            regions_[i]->finish(round, pace.stop);
    };
    forRegions(advanceRegion, pace);
    if (round.texture > 0 && !problem_.noise)
        matchGrain(round.texture, pace.stop);
    Penalty total;
    for (const Penalty& penalty : penalties)
        total += penalty;
    return total;
}

void ImageRun::matchGrain(float share, const std::stop_token& stop) {
    const Extent& extent = problem_.image.extent();
    const auto hasSolidHoles = [](const auto& region) {
        return !solidHoles(region->field().missing).empty();
    };
    if (extent.isVolume() || stop.stop_requested() || missingShare() > denseShare ||
        std::ranges::none_of(regions_, hasSolidHoles))
        return;
    const NoiseLevel noise = estimateNoiseModel(problem_.image, problem_.missing, Rician::Off, stop);
    if (noise.sigma < leastGrain * scale_.unit() || noise.outlierRate > 0)
        return;
    for (std::size_t i = 0; i < areas_.size(); ++i)
        addGrain(regions_[i]->field(), areas_[i], extent, noise, scale_, share, stop);
}

double ImageRun::missingShare() const {
    return static_cast<double>(countMissing(problem_.missing)) / static_cast<double>(problem_.missing.size());
}

void ImageRun::startCleaning(const std::stop_token& stop) {
    fitted_ = fittedNoise();
    outliers_ = outliers();
    solver_ = {};
    Field field = scale_.load(problem_.image, problem_.missing, boxOf(problem_.image.extent()), stop);
    for (std::size_t i = 0; i < outliers_.size(); ++i)
        field.missing[i] |= outliers_[i];
    for (std::size_t i = 0; i < areas_.size(); ++i) {
        const Field& filled = regions_[i]->field();
        const auto takeRow = [&](Voxel row) {
            for (int channel = 0; channel < field.channels(); ++channel) {
                for (Voxel at = row; at.x < areas_[i].high.x; ++at.x) {
                    if (field.missing(at) != 0)
                        field.estimate(at, channel) = filled.estimate(at - areas_[i].low, channel);
                }
            }
        };
        shareRows(areas_[i], takeRow, stop);
    }
    if (stop.stop_requested())
        return;
    regions_.clear();
    areas_.clear();
    cleaning_.emplace(std::move(field), problem_, scale_, *problem_.noise, stop);
}

const Grouping& ImageRun::groupingOf(int iteration) const {
    return iteration < std::ssize(rounds_) ? rounds_[iteration].groupings.front()
                                           : passes_[iteration - rounds_.size()].grouping;
}

Penalty ImageRun::advance(int iteration, const Pace& pace) {
    if (iteration < std::ssize(rounds_))
        return advance(rounds_[iteration], pace);
    if (!cleaning_)
        startCleaning(pace.stop);
    if (pace.stop.stop_requested())
        return {};
    const Penalty penalty = cleaning_->advance(passes_[iteration - rounds_.size()], pace);
    if (iteration + 1 == iterations())
        cleaning_->finish(kept_, pace.stop);
    return penalty;
}

Image ImageRun::image() const {
    Image image = problem_.image;
    for (std::size_t i = 0; i < areas_.size(); ++i)
        scale_.store(regions_[i]->field(), areas_[i], image);
    if (cleaning_)
        scale_.store(cleaning_->field(), cleaning_->field().bounds(), image);
    if (problem_.noise && passes_.empty() && (regions_.empty() || !regions_.front()->weights()))
        copyKnown(problem_.image, problem_.missing, image);
    else if (cleaning_ && !cleaning_->constant().empty())
        copyMarked(problem_.image, cleaning_->constant(), image);
    return image;
}

Field ImageRun::excerpt(const Box& area) const {
    Field excerpt = scale_.load(problem_.image, problem_.missing, area);
    for (std::size_t i = 0; i < areas_.size(); ++i) {
        const Box shared = area.within(areas_[i]);
        excerpt.estimate.paste(regions_[i]->field().estimate, shared.moved(Voxel() - areas_[i].low),
                               shared.low - area.low);
    }
    if (cleaning_)
        excerpt.estimate.paste(cleaning_->field().estimate, area, {});
    return excerpt;
}

/// From rows that are spread evenly over the image, since a pass over a large one would show in the time.
double ImageRun::residual() const {
    if (!problem_.noise)
        return 0;
    const Extent& extent = problem_.image.extent();
    const std::size_t rows = extent.count() / extent.width;
    const double origin = scale_.origin() / scale_.unit();
    double misfit = 0;
    double size = 0;
    for (std::size_t row = 0; row < rows; row += (rows / 256) | 1) {
        const Box line =
            boxAt({0, static_cast<int>(row % extent.height), static_cast<int>(row / extent.height)},
                  {extent.width, 1, 1});
        const Field data = scale_.load(problem_.image, problem_.missing, line);
        const Field now = excerpt(line);
        for (std::size_t i = 0; i < data.estimate.size(); ++i) {
            const double known = 1 - data.missing[i % data.missing.size()];
            misfit += known * std::pow(now.estimate[i] - data.estimate[i], 2);
            size += known * std::pow(origin + data.estimate[i], 2);
        }
    }
    return size > 0 ? std::sqrt(misfit / size) : 0;
}

const NoiseWeights* ImageRun::outlierWeights() const {
    return !cleaning_ && problem_.noise && problem_.noise->outlierRate > 0 ? &*regions_.front()->weights()
                                                                           : nullptr;
}

std::optional<NoiseLevel> ImageRun::fittedNoise() const {
    const NoiseWeights* const weights = outlierWeights();
    return weights != nullptr ? scaled(weights->noise(), scale_.unit()) : fitted_;
}

Mask ImageRun::outliers() const {
    const NoiseWeights* const weights = outlierWeights();
    return weights != nullptr ? weights->outliers(regions_.front()->field()) : outliers_;
}

} // namespace lacuna::patches

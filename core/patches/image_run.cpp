#include <lacuna/patches/image_run.h>

#include <lacuna/patches/schedule.h>
#include <lacuna/patches/tiling/regions.h>
#include <lacuna/support/memory.h>
#include <lacuna/support/parallel.h>

#include <cmath>

namespace lacuna::patches {

ImageRun::ImageRun(const Problem& problem, const Parameters& parameters, const std::stop_token& stop)
    : problem_(problem), scale_(problem.image, problem.missing, problem.noise) {
    const Extent& extent = problem.image.extent();
    std::optional<NoiseWeights> weights;
    if (problem.noise)
        weights.emplace(scaled(*problem.noise, 1 / scale_.unit()), scale_.saturation());
    const Lattice lattice = latticeOf(problem.image, &problem.missing);
    rounds_ = schedule(parameters, lattice, weights ? std::optional(weights->noise()) : std::nullopt);

    // Context costs a volume by its cube.
    const Voxel margin = rounds_.front().reach() * (extent.isVolume() ? 1 : 2);
    areas_ = weights ? std::vector{boxOf(extent)} : findRegions(problem.missing, margin, stop);
    const auto isSmall = [&](const Box& area) {
        return area.count() < (extent.isVolume() ? 200'000 : 40'000);
    };
    smallAreas_ = std::stable_partition(areas_.begin(), areas_.end(), isSmall) - areas_.begin();
    requireMemory(memoryNeeded(), "restoring " + toString(extent));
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

double ImageRun::memoryNeeded() const {
    const Image& image = problem_.image;
    // The estimate and the last one, or the data and its trust as well; the mask, and a copy of it.
    const double perVoxel =
        static_cast<double>(sizeof(float)) * image.channels() * (problem_.noise ? 4 : 2) + 2;
    double fields = 0;
    double tile = 0;
    for (const Box& area : areas_) {
        fields += perVoxel * static_cast<double>(area.count());
        tile = std::max(tile, tileMemory(area.extent(), rounds_.back()));
    }
    return fields + tile + static_cast<double>(image.bytes(0).size()) * image.storedChannels();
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
    Penalty total;
    for (const Penalty& penalty : penalties)
        total += penalty;
    return total;
}

Image ImageRun::image() const {
    Image image = problem_.image;
    for (std::size_t i = 0; i < areas_.size(); ++i)
        scale_.store(regions_[i]->field(), areas_[i], image);
    return image;
}

Field ImageRun::excerpt(const Box& area) const {
    Field excerpt = scale_.load(problem_.image, problem_.missing, area);
    for (std::size_t i = 0; i < areas_.size(); ++i) {
        const Box shared = area.within(areas_[i]);
        excerpt.estimate.paste(regions_[i]->field().estimate, shared.moved(Voxel() - areas_[i].low),
                               shared.low - area.low);
    }
    return excerpt;
}

double ImageRun::residual() const {
    if (!problem_.noise)
        return 0;
    const Field& field = regions_.front()->field();
    const double origin = scale_.origin() / scale_.unit();
    double misfit = 0;
    double size = 0;
    for (std::size_t first = 0; first < field.data.size(); first += field.missing.size()) {
#pragma omp simd reduction(+ : misfit, size)
        for (std::size_t i = 0; i < field.missing.size(); ++i) {
            const double known = 1 - field.missing[i];
            const double data = scale_.saturation().clamp(field.data[first + i]);
            misfit += known * (field.estimate[first + i] - data) * (field.estimate[first + i] - data);
            size += known * (origin + data) * (origin + data);
        }
    }
    return size > 0 ? std::sqrt(misfit / size) : 0;
}

const NoiseWeights* ImageRun::outlierWeights() const {
    return problem_.noise && problem_.noise->outlierRate > 0 ? &*regions_.front()->weights() : nullptr;
}

std::optional<NoiseLevel> ImageRun::fittedNoise() const {
    const NoiseWeights* const weights = outlierWeights();
    return weights != nullptr ? std::optional(scaled(weights->noise(), scale_.unit())) : std::nullopt;
}

Mask ImageRun::outliers() const {
    const NoiseWeights* const weights = outlierWeights();
    return weights != nullptr ? weights->outliers(regions_.front()->field()) : Mask();
}

} // namespace lacuna::patches

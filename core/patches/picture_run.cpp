#include <lacuna/patches/picture_run.h>

#include <lacuna/patches/schedule.h>
#include <lacuna/patches/tiling/regions.h>
#include <lacuna/support/parallel.h>

#include <cmath>

namespace lacuna::patches {

PictureRun::PictureRun(const Problem& problem, const Parameters& parameters, const std::stop_token& stop)
    : problem_(problem), scale_(problem.image, problem.missing) {
    std::optional<NoiseWeights> weights;
    if (problem.noise)
        weights.emplace(scaled(*problem.noise, 1 / scale_.unit()), scale_.saturation());
    rounds_ = schedule(parameters, problem.image.extent(),
                       weights ? std::optional(weights->noise()) : std::nullopt);

    areas_ = weights ? std::vector<Rect>{{0, 0, problem.image.width(), problem.image.height()}}
                     : findRegions(problem.missing, 2 * rounds_.front().reach());
    const auto isSmall = [](const Rect& area) { return area.width() < 200 && area.height() < 200; };
    smallAreas_ = std::stable_partition(areas_.begin(), areas_.end(), isSmall) - areas_.begin();
    regions_.resize(areas_.size());
    forRegions([&](std::size_t i, TileSolver& solver) {
        if (!stop.stop_requested())
            regions_[i].emplace(scale_.load(problem.image, problem.missing, areas_[i]), weights, rounds_,
                                solver, stop);
    });
}

void PictureRun::forRegions(const std::function<void(std::size_t, TileSolver&)>& work) {
    const std::size_t sideBySide = smallAreas_ > 1 ? smallAreas_ : 0;
    parallelFor(sideBySide, [&](std::size_t i) {
        TileSolver solver;
        work(i, solver);
    });
    for (std::size_t i = sideBySide; i < areas_.size(); ++i)
        work(i, solver_);
}

Penalty PictureRun::advance(const Round& round, const std::stop_token& stop) {
    std::vector<Penalty> penalties(regions_.size());
    forRegions([&](std::size_t i, TileSolver& solver) {
        penalties[i] = regions_[i]->advance(round, solver, stop);
        if (round.texture > 0)
            regions_[i]->finish(round, stop);
    });
    Penalty total;
    for (const Penalty& penalty : penalties)
        total += penalty;
    return total;
}

Image PictureRun::image() const {
    Image image = problem_.image;
    for (std::size_t i = 0; i < areas_.size(); ++i)
        scale_.store(regions_[i]->field(), areas_[i], image);
    return image;
}

Field PictureRun::excerpt(const Rect& area) const {
    Field excerpt = scale_.load(problem_.image, problem_.missing, area);
    for (std::size_t i = 0; i < areas_.size(); ++i) {
        const Rect shared = area.within(areas_[i]);
        const Channels& estimate = regions_[i]->field().estimate;
        for (int channel = 0; channel < excerpt.channels() && !shared.empty(); ++channel) {
            for (int y = shared.top; y < shared.bottom; ++y)
                std::copy_n(&estimate(shared.left - areas_[i].left, y - areas_[i].top, channel),
                            shared.width(),
                            &excerpt.estimate(shared.left - area.left, y - area.top, channel));
        }
    }
    return excerpt;
}

double PictureRun::residual() const {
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

const NoiseWeights* PictureRun::outlierWeights() const {
    return problem_.noise && problem_.noise->outlierRate > 0 ? &*regions_.front()->weights() : nullptr;
}

std::optional<NoiseLevel> PictureRun::fittedNoise() const {
    const NoiseWeights* const weights = outlierWeights();
    return weights != nullptr ? std::optional(scaled(weights->noise(), scale_.unit())) : std::nullopt;
}

Mask PictureRun::outliers() const {
    const NoiseWeights* const weights = outlierWeights();
    return weights != nullptr ? weights->outliers(regions_.front()->field()) : Mask();
}

} // namespace lacuna::patches

#include <lacuna/patches/image_run.h>

#include <lacuna/imaging/compose.h>
#include <lacuna/patches/schedule.h>
#include <lacuna/patches/stages.h>
#include <lacuna/support/memory.h>

#include <cmath>

namespace lacuna::patches {
namespace {

/// Storing this many samples takes some 20 ms. A filling holds about 11 bytes for each.
constexpr std::size_t largeSamples = 4'000'000;
constexpr double largeBytes = 11.0 * largeSamples;

} // namespace

ImageRun::ImageRun(const InverseProblem& problem, const Parameters& parameters, const std::stop_token& stop)
    : problem_(problem), scale_(problem.image, problem.missing, problem.noise),
      kept_(static_cast<float>(1 - parameters.real("strength"))), task_{problem, parameters,
                                                                        stagesOf(problem, parameters),
                                                                        scale_} {
    schedule(parameters);
    filling_.emplace(task_, stop);
    large_ = denoising_.empty() ? filling_->fieldMemory() > largeBytes
                                : problem.image.extent().count() * problem.image.channels() > largeSamples;
    requireMemory(memoryNeeded(), "restoring " + toString(problem.image.extent()));
    filling_->start(stop);
}

void ImageRun::schedule(const Parameters& parameters) {
    const Lattice lattice = latticeOf(problem_.image, &problem_.missing);
    task_.spacing = lattice.spacing;
    if (problem_.source != nullptr)
        task_.source.emplace(*problem_.source);
    std::optional<NoiseLevel> noise;
    if (problem_.noise && (problem_.noise->sigma > 0 || problem_.noise->outlierRate > 0))
        noise = scaled(*problem_.noise, 1 / scale_.unit());
    const auto [fill, denoising] = task_.stages;
    if (fill == Stages::Fill::Joint)
        task_.weights.emplace(*noise, scale_.saturation());
    if (fill != Stages::Fill::None)
        task_.irls = scheduleIrls(parameters, lattice, task_.weights ? task_.weights->noise() : noise);
    if (fill == Stages::Fill::Sites)
        task_.solidIrls = scheduleForSolidHoles(parameters, lattice);
    if (denoising == Stages::Denoising::Groups)
        denoising_ = scheduleDenoising(parameters, lattice, *noise, fill == Stages::Fill::Joint);
    if (denoising == Stages::Denoising::Guided)
        denoising_ = scheduleGuidedDenoising(parameters, lattice, *noise);
}

double ImageRun::memoryNeeded() const {
    const Image& image = problem_.image;
    const double fields = filling_->fieldMemory();
    // The denoising iterations hold the estimate and the data, and start from the regions.
    const double cleaning =
        denoising_.empty() ? 0 : (8.0 * image.channels() + 3) * static_cast<double>(image.extent().count());
    return std::max(fields + filling_->weightMemory(), fields / 2 + cleaning) +
           static_cast<double>(image.bytes(0).size()) * image.storedChannels();
}

void ImageRun::startCleaning(const std::stop_token& stop) {
    fitted_ = fittedNoise();
    outliers_ = outliers();
    filling_->dropBuffers();
    Field field = scale_.load(problem_.image, problem_.missing, boxOf(problem_.image.extent()), stop);
    for (std::size_t i = 0; i < outliers_.size(); ++i)
        field.missing[i] |= outliers_[i];
    filling_->store(field, field.bounds(), Filling::Holes, stop);
    if (stop.stop_requested())
        return;
    filling_.reset();
    cleaning_.emplace(std::move(field), problem_, scale_, *problem_.noise,
                      task_.irls.empty() ? 0 : task_.irls.back().texture, stop);
}

const Grouping& ImageRun::groupingOf(int iteration) const {
    return iteration < std::ssize(task_.irls) ? task_.irls[iteration].groupings.front()
                                              : denoising_[iteration - task_.irls.size()].grouping;
}

Penalty ImageRun::advance(int iteration, const Pace& pace) {
    if (iteration < std::ssize(task_.irls))
        return filling_->advance(iteration, pace);
    if (!cleaning_)
        startCleaning(pace.stop);
    if (pace.stop.stop_requested())
        return {};
    const Penalty penalty = cleaning_->advance(denoising_[iteration - task_.irls.size()], pace);
    if (iteration + 1 == iterations())
        cleaning_->finish(kept_, pace.stop);
    return penalty;
}

Image ImageRun::image() const {
    Image image = copyOf(problem_.image);
    update(image, {});
    return image;
}

void ImageRun::update(Image& image, const std::stop_token& stop) const {
    if (filling_)
        filling_->store(image, stop);
    if (cleaning_)
        scale_.store(cleaning_->field(), cleaning_->field().bounds(), image, stop);
    if (cleaning_ && !cleaning_->constant().empty())
        copyMarked(problem_.image, cleaning_->constant(), image);
}

Field ImageRun::estimateIn(const Box& area) const {
    Field field = scale_.load(problem_.image, problem_.missing, area);
    if (filling_)
        filling_->store(field, area, Filling::Everything);
    if (cleaning_)
        field.estimate.paste(cleaning_->field().estimate, area, {});
    return field;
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
        const Field now = estimateIn(line);
        for (std::size_t i = 0; i < data.estimate.size(); ++i) {
            const double known = 1 - data.missing[i % data.missing.size()];
            misfit += known * std::pow(now.estimate[i] - data.estimate[i], 2);
            size += known * std::pow(origin + data.estimate[i], 2);
        }
    }
    return size > 0 ? std::sqrt(misfit / size) : 0;
}

const NoiseWeights* ImageRun::outlierWeights() const {
    return !cleaning_ && problem_.noise && problem_.noise->outlierRate > 0 ? &*filling_->noisyRun().weights()
                                                                           : nullptr;
}

std::optional<NoiseLevel> ImageRun::fittedNoise() const {
    const NoiseWeights* const weights = outlierWeights();
    return weights != nullptr ? scaled(weights->noise(), scale_.unit()) : fitted_;
}

Mask ImageRun::outliers() const {
    const NoiseWeights* const weights = outlierWeights();
    return weights != nullptr ? weights->outliers(filling_->noisyRun().field()) : outliers_;
}

} // namespace lacuna::patches

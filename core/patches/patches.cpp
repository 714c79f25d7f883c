#include <lacuna/patches/patches.h>

#include <lacuna/imaging/compose.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/patches/groups/spectrum.h>
#include <lacuna/patches/image_run.h>
#include <lacuna/patches/parameters.h>
#include <lacuna/patches/schedule.h>
#include <lacuna/patches/stages.h>

#include <cmath>

namespace lacuna::patches {
namespace {

/// `scale` takes a field's values to the 0-1 scale.
IterationRecord describeIteration(const ImageRun& run, const InverseProblem& problem, int number,
                                  const Penalty& penalty, double scale) {
    const Grouping& grouping = run.groupingOf(number);
    const Extent& extent = problem.image.extent();
    const Voxel probe = problem.probe.value_or(sidesOf(extent) / 2);
    const Box area = groupArea(extent, probe, grouping);
    const double level = scale * grouping.smoothing;
    const double mean = penalty.sum / static_cast<double>(std::max<std::size_t>(penalty.groups, 1));

    IterationRecord record{
        .iteration = number + 1,
        .objective = grouping.logarithmic() && penalty.groups > 0 ? std::exp(mean) : mean,
        .residual = run.residual(),
        .singularValues = groupSpectrum(run.estimateIn(area), area, probe, grouping, scale).singularValues,
        .bounds =
            {{"smoothing level ε", level, LowerBound::Kind::Level,
              "Singular values below ε are treated as noise. It is a smoothing level, not a proven bound."}},
        .progress = (number + 1.0) / run.iterations()};
    record.rank =
        std::ranges::count_if(record.singularValues, [level](double value) { return value > level; });
    return record;
}

Solution solve(const InverseProblem& problem, const Parameters& parameters, const RunObserver& observer,
               const std::stop_token& stop) {
    Summary summary = stoppedBy(StopCriterion::Cancel);
    ImageRun run(problem, parameters, stop);
    if (stop.stop_requested())
        return {.summary = summary};
    const double scale = run.scale().unit() / valueRange(problem.image, &problem.missing).span();
    const int count = run.iterations();
    const RunObserver tell = observer ? observer : [](const RunEvent&) {};
    const Pace pace{stop, [&](double share) { tell({.kind = RunEvent::Kind::Progress, .progress = share}); }};
    // A large run keeps the last iterate ready, so that a cancel need not wait for it.
    Image ready;
    const CurrentImage current = [&] { return run.isLarge() ? copyOf(ready) : run.image(); };
    if (run.isLarge())
        run.update(ready = copyOf(problem.image), stop);
    if (stop.stop_requested())
        return {.summary = summary};
    if (!problem.noise)
        tell({.kind = RunEvent::Kind::Start, .estimate = current});

    for (int number = 0; number < count; ++number) {
        const Penalty penalty = run.advance(number, pace.part(1.0 * number / count, (number + 1.0) / count));
        if (run.isLarge())
            run.update(ready, stop);
        if (stop.stop_requested())
            break;
        pace.report((number + 1.0) / count);
        summary.last = describeIteration(run, problem, number, penalty, scale);
        tell({.progress = (number + 1.0) / count, .point = {summary.last}, .estimate = current});
    }

    if (summary.last.iteration == count)
        summary = stoppedBy(StopCriterion::Schedule, summary);
    if (parameters.real("smoothing") == 0)
        summary.derived["smoothing"] = static_cast<double>(run.groupingOf(count - 1).smoothing);
    if (problem.noiseIsEstimate)
        summary.noise = run.fittedNoise();
    const bool hurries = run.isLarge() && stop.stop_requested();
    return {run.isLarge() ? std::move(ready) : run.image(), summary, hurries ? Mask() : run.outliers()};
}

PatchGroup spectrumAt(const Image& image, Voxel point, const Parameters& parameters) {
    const Grouping grouping =
        scheduleIrls(parameters, latticeOf(image, nullptr), std::nullopt).back().groupings.front();
    const Box area = groupArea(image.extent(), point, grouping);
    const Range range = valueRange(image);
    Field field{Channels(area.extent(), image.channels()), Mask(area.extent())};
    for (int channel = 0; channel < image.channels(); ++channel) {
        forVoxels(area, [&](Voxel at) {
            const double value = (image.at(at.x, at.y, at.z, channel) - range.low) / range.span();
            field.estimate(at - area.low, channel) = std::isfinite(value) ? static_cast<float>(value) : 0;
        });
    }
    return groupSpectrum(field, area, point, grouping, 1);
}

} // namespace
} // namespace lacuna::patches

namespace lacuna {

SolverSpec patchesSolver() {
    return {.id = "patches",
            .label = "Patch groups",
            .help =
                "Low rank over groups of similar patches, which is where photographs and MRI slices really "
                "have it. The best choice for any picture or volume.",
            .parameters = patches::parameterSpecs(),
            .solve = patches::solve,
            .traits = {.takesVolumes = true,
                       .modelsNoise = true,
                       .marksOutliers = true,
                       .takesSource = true,
                       .keepsKnown = true},
            .preset = patches::preset,
            .planStages = patches::planStages,
            .spectrumAt = patches::spectrumAt};
}

} // namespace lacuna

#include <lacuna/patches/patches.h>

#include <lacuna/imaging/value_range.h>
#include <lacuna/patches/groups/spectrum.h>
#include <lacuna/patches/picture_run.h>
#include <lacuna/patches/schedule.h>

#include <cmath>

namespace lacuna::patches {
namespace {

/// `scale` takes a field's values to the 0-1 scale.
IterationRecord describeRound(const PictureRun& run, const Problem& problem, int number,
                              const Penalty& penalty, double scale) {
    const Round& round = run.rounds()[number];
    const Grouping& grouping = round.groupings.front();
    const Extent& extent = problem.image.extent();
    const Point probe = problem.probe.value_or(Point{extent.width / 2, extent.height / 2});
    const Rect area = groupArea(extent, probe, grouping);
    const double level = scale * round.smoothing();
    const double mean = penalty.sum / static_cast<double>(std::max<std::size_t>(penalty.groups, 1));

    IterationRecord record{
        .iteration = number + 1,
        .objective = grouping.logarithmic() && penalty.groups > 0 ? std::exp(mean) : mean,
        .residual = run.residual(),
        .singularValues = groupSpectrum(run.excerpt(area), area, probe, grouping, scale).singularValues,
        .bounds =
            {{"smoothing level ε", level, LowerBound::Kind::Level,
              "Singular values below ε are treated as noise. It is a smoothing level, not a proven bound."}},
        .progress = (number + 1.0) / static_cast<double>(run.rounds().size())};
    record.rank =
        std::ranges::count_if(record.singularValues, [level](double value) { return value > level; });
    return record;
}

Solution solve(const Problem& problem, const Parameters& parameters, const Observer& observer,
               const std::stop_token& stop) {
    Summary summary{.stopReason = StopReason::Cancelled};
    PictureRun run(problem, parameters, stop);
    if (stop.stop_requested())
        return {.summary = summary};
    const double scale = run.scale().unit() / valueRange(problem.image, &problem.missing).span();
    const int rounds = static_cast<int>(run.rounds().size());

    for (int number = 0; number < rounds; ++number) {
        const Penalty penalty = run.advance(run.rounds()[number], stop);
        if (stop.stop_requested())
            break;
        summary.last = describeRound(run, problem, number, penalty, scale);
        if (observer)
            observer(summary.last, [&run] { return run.image(); });
    }

    if (summary.last.iteration == rounds)
        summary.stopReason = StopReason::Converged;
    if (parameters.real("smoothing") == 0)
        summary.derived["smoothing"] = static_cast<double>(run.rounds().back().smoothing());
    if (problem.noiseIsEstimate)
        summary.noise = run.fittedNoise();
    return {run.image(), summary, run.outliers()};
}

LocalSpectrum spectrumAt(const Image& image, Point point, const Parameters& parameters) {
    const Grouping grouping = schedule(parameters, image.extent(), std::nullopt).back().groupings.front();
    const Rect area = groupArea(image.extent(), point, grouping);
    const Range range = valueRange(image);
    Field field{Channels({area.width(), area.height(), image.channels()}),
                Mask({area.width(), area.height()})};
    for (int channel = 0; channel < image.channels(); ++channel) {
        for (int y = 0; y < area.height(); ++y) {
            for (int x = 0; x < area.width(); ++x) {
                const double value =
                    (image.at(area.left + x, area.top + y, 0, channel) - range.low) / range.span();
                field.estimate(x, y, channel) = std::isfinite(value) ? static_cast<float>(value) : 0;
            }
        }
    }
    return groupSpectrum(field, area, point, grouping, 1);
}

} // namespace
} // namespace lacuna::patches

namespace lacuna {

Solver patchesSolver() {
    return {.id = "patches",
            .label = "Patch groups",
            .help =
                "Low rank over groups of similar patches, which is where photographs and MRI slices really "
                "have it. The best choice for any picture.",
            .parameters = patches::parameterSpecs(),
            .solve = patches::solve,
            .preset = patches::preset,
            .spectrumAt = patches::spectrumAt};
}

} // namespace lacuna

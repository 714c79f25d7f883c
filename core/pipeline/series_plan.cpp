#include <lacuna/pipeline/series_plan.h>

#include <lacuna/imaging/gaps.h>
#include <lacuna/imaging/morphology.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/noise/outliers.h>
#include <lacuna/pipeline/frame_data.h>
#include <lacuna/pipeline/one_scene.h>
#include <lacuna/pipeline/outside.h>
#include <lacuna/series/noise_map.h>
#include <lacuna/support/error.h>
#include <lacuna/support/memory.h>
#include <lacuna/support/parallel.h>

#include <fmt/format.h>

namespace lacuna {
namespace {

/// Why the frames are restored apart, or nothing if they go together.
std::optional<std::string> whyApart(const Series& series, const Recipe& recipe, const std::string& asked) {
    const Image& first = *series[0].damaged;
    const bool idle =
        recipe.denoise.mode == Denoise::Mode::Off &&
        std::ranges::none_of(series, [](const Scene& frame) { return marksAny(holesOf(frame)); });
    if (asked == "apart" || idle)
        return "";
    if (first.storedChannels() > 1)
        return "frames in colour or with transparency are restored apart";
    if (recipe.lesions)
        return "lesions are filled in each frame alone";
    if (asked == "together")
        return std::nullopt;
    if (first.metadata().framesPerMoment > 1)
        return "the frames are a stack's channels, so each was restored alone (frames=apart)";
    if (!showOneScene(series))
        return "the frames have little in common, so each was restored alone (frames=apart)";
    return std::nullopt;
}

/// Takes outliers and absurd samples for holes. What stands out in many frames is really there.
std::size_t addStrays(SeriesData& data, const Series& series, const std::optional<NoiseLevel>& noise,
                      const std::stop_token& stop) {
    std::vector<Mask> spikes(series.size());
    std::vector<Mask> strays(series.size());
    parallelFor(series.size(), [&](std::size_t number) {
        const Scene& frame = series[number];
        if (stop.stop_requested())
            return;
        if (auto absurd = noise::absurditiesIn(*frame.damaged, *frame.missing))
            strays[number] = std::move(absurd->mask);
        if (noise && noise->outlierRate > 0)
            spikes[number] =
                noise::spikesIn(*frame.damaged, united(strays[number], *frame.missing), noise->sigma, stop);
    });
    Grid<int> recurrences(series[0].missing->extent());
    for (const Mask& found : spikes) {
        for (std::size_t i = 0; i < found.size(); ++i)
            recurrences[i] += found[i];
    }
    std::size_t count = 0;
    for (std::size_t number = 0; number < series.size(); ++number) {
        for (std::size_t i = 0; i < spikes[number].size(); ++i)
            spikes[number][i] = std::cmp_greater(2 * recurrences[i], series.size()) ? 0 : spikes[number][i];
        if (Mask all = united(std::move(spikes[number]), strays[number]); marksAny(all)) {
            count += countMissing(all);
            data.holes[number] = std::make_shared<const Mask>(united(std::move(all), *data.holes[number]));
        }
    }
    return count;
}

} // namespace

SeriesPlan planSeries(const Series& series, const Recipe& recipe, const std::stop_token& stop) {
    const Image& first = *series[0].damaged;
    SeriesData data{resolveParameters(recipe, series[0].neighbour || isScan(first))};
    if (!data.parameters.values().contains("frames"))
        return {};
    const std::string& asked = data.parameters.choice("frames");
    if (const auto reason = whyApart(series, recipe, asked))
        return {.reason = *reason};
    // The stack, and beside it first the sums of its blocks and then the result.
    requireMemory(
        static_cast<double>(first.extent().count() * series.size() *
                            (sizeof(float) + std::max(sizeof(float), sampleSize(first.type())) + 1)),
        fmt::format("restoring {} frames together", series.size()));

    SeriesPlan plan{true, asked == "auto"
                              ? "the frames show one scene, so they were restored together (frames=together)"
                              : ""};
    if (!plan.reason.empty())
        plan.notes.push_back(plan.reason);
    Series present;
    for (int number = 0; number < std::ssize(series); ++number) {
        const Scene& frame = series[number];
        data.holes.push_back(frame.missing);
        if (countMissing(*frame.missing) < frame.missing->size()) {
            data.times.push_back(number);
            present.push_back(frame);
        }
        for (const std::string& note : frame.notes) {
            if (std::ranges::count(plan.notes, note) == 0)
                plan.notes.push_back(note);
        }
    }
    if (present.empty())
        requireObserved(*series[0].missing);
    if (const std::size_t lost = series.size() - present.size(); lost > 0)
        plan.notes.push_back(
            fmt::format("{} frame(s) had no known pixel, and follow from their neighbours in time", lost));

    data.rician = ricianOf(data.parameters);
    const bool few = std::ssize(present) < series::framesForOwnNoise;
    std::optional<NoiseLevel> ofFrames;
    if (const Denoise& given = recipe.denoise; given.mode == Denoise::Mode::Sigma) {
        const double span = given.inUnits ? 1 : valueRange(first, series[0].missing.get()).span();
        data.noise = {.sigma = given.sigma * span, .rician = data.rician == Rician::On};
    } else if (few || given.mode == Denoise::Mode::Auto) {
        const NoiseSearch search{{Denoise::Mode::Auto}, data.rician};
        ofFrames =
            few ? pooledNoise(present, search, stop)[0] : noiseOf(present[present.size() / 2], search, stop);
        data.noise = few ? ofFrames : std::nullopt;
    }
    if (recipe.denoise.mode != Denoise::Mode::Off) {
        if (const std::size_t count = addStrays(data, series, ofFrames, stop); count > 0)
            plan.notes.push_back(fmt::format("{} outlier(s) were filled from the other frames", count));
    }
    plan.data = std::make_shared<const SeriesData>(std::move(data));
    return plan;
}

} // namespace lacuna

#include <lacuna/pipeline/frame_data.h>

#include <lacuna/imaging/morphology.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/pipeline/layout.h>
#include <lacuna/pipeline/outside.h>
#include <lacuna/pipeline/registry.h>
#include <lacuna/pipeline/series_plan.h>
#include <lacuna/pipeline/tables.h>
#include <lacuna/support/error.h>
#include <lacuna/support/memory.h>
#include <lacuna/support/names.h>
#include <lacuna/support/parallel.h>

#include <fmt/format.h>

namespace lacuna {
namespace {

constexpr int longestShorterSide = 8192;

Parameters parametersFor(const Scene& scene, const Recipe& recipe) {
    return resolveParameters(recipe, scene.neighbour || isScan(*scene.damaged));
}

NoiseSearch searchFor(const Scene& scene, const Recipe& recipe) {
    const bool modelled = solverSpec(recipe.solver).traits.modelsNoise;
    return {recipe.denoise, modelled ? std::optional(ricianOf(parametersFor(scene, recipe))) : std::nullopt,
            isPhotograph(scene)};
}

/// A few dense copies, and a few vectors of the known entries.
double memoryForMatrix(const Scene& part) {
    const auto entries = static_cast<double>(part.missing->size());
    return sizeof(double) * part.damaged->channels() *
           (2 * entries + 4 * (entries - static_cast<double>(countMissing(*part.missing))));
}

/// Plans one frame.
class Planner {
public:
    Planner(const Scene& given, const Recipe& recipe, const std::stop_token& stop)
        : recipe_(recipe), solver_(solverSpec(recipe.solver)),
          stop_(stop), frame_{.box = boxToRestore(given), .parameters = parametersFor(given, recipe)},
          data_{given, paddedScene(given, frame_.box, recipe), searchFor(given, recipe),
                isTable(*given.damaged)} {}

    FramePlan plan() && {
        frame_.idle = !denoises() && !marksAny(*data_.scene.missing);
        if (data_.scene.damaged->extent().isVolume())
            layOutVolume();
        else if (data_.scene.neighbour && solver_.traits.takesVolumes && !frame_.idle)
            layOutSlice();
        if (frame_.layout == Layout::Slices) {
            planSlices();
        } else {
            frame_.parts.push_back(planPart(data_.scene, 0, data_.diagnoses.emplace_back()));
        }
        if (denoises() && !frame_.noise && !frame_.parts.empty())
            frame_.noise = scaled(data_.diagnoses[0].noise, 1 / data_.diagnoses[0].span);
        writeNotes();
        frame_.data = std::make_shared<const FrameData>(std::move(data_));
        return std::move(frame_);
    }

private:
    bool denoises() const { return recipe_.denoise.mode != Denoise::Mode::Off; }

    void layOutVolume() {
        const Scene& volume = data_.scene;
        requireObserved(*volume.missing);
        if (recipe_.lesions && !denoises()) {
            frame_.layout = Layout::Volume;
            return;
        }
        const Dimensions chosen =
            solver_.traits.takesVolumes
                ? chooseDimensions(*volume.damaged, *volume.missing, recipe_.axis, frame_.parameters)
                : Dimensions();
        frame_.layout = chosen.three ? Layout::Volume : Layout::Slices;
        frame_.reason = chosen.reason;
    }

    void layOutSlice() {
        Slab slab = slabAround(data_.scene, stop_);
        const Image& stack = *slab.scene.damaged;
        Dimensions chosen = stack.extent().isVolume()
                                ? chooseDimensions(stack, *slab.scene.missing, Axis::Z, frame_.parameters)
                                : Dimensions();
        // Where the choice was not the user's, it cannot be to restore a slice from nothing.
        if (!chosen.three && !chosen.reason.empty() &&
            countMissing(*data_.scene.missing) == data_.scene.missing->size())
            chosen = {
                true,
                "the slice has no known pixel, so it comes from its neighbours, though they differ much"};
        frame_.reason = chosen.reason;
        if (chosen.three) {
            frame_.layout = Layout::Slab;
            data_.scene = std::move(slab.scene);
            data_.plane = slab.plane;
        }
        if (data_.scene.source && !marksAny(*data_.scene.source))
            frame_.notes.emplace_back("the source area lies too far from this slice to be filled from");
    }

    PartPlan planPart(const Scene& part, int slice, Diagnosis& found) const {
        const Extent& extent = part.damaged->extent();
        if (solver_.traits.wholeMatrix && std::min(extent.width, extent.height) > longestShorterSide)
            throw Error(
                fmt::format("{} takes images up to {} pixels on the shorter side, but this one is {}; use {}",
                            solver_.id, longestShorterSide, toString(extent), solverSpecs().front().id));
        requireObserved(*part.missing);
        if (solver_.traits.wholeMatrix)
            requireMemory(memoryForMatrix(part), fmt::format("{} on {}", solver_.id, toString(extent)));
        if (denoises())
            found = diagnose(part, data_.search, stop_);
        if (!solver_.planStages)
            return {slice};
        return {slice, solver_.planStages(problemOf(part, found, data_.search), frame_.parameters)};
    }

    void planSlices() {
        Scene& volume = data_.scene;
        data_.range = valueRange(*volume.damaged);
        // Were each slice to have its own estimate, the result would jump from one to the next.
        if (recipe_.denoise.mode == Denoise::Mode::Auto) {
            volume.noise = noiseOf(volume, data_.search, stop_);
            frame_.noise = scaled(*volume.noise, 1 / data_.range.span());
        }
        struct Slice {
            bool lost = false;
            bool sourceless = false;
            std::optional<PartPlan> part;
            Diagnosis found;
        };
        std::vector<Slice> slices(sliceCount(volume.damaged->extent(), recipe_.axis));
        parallelFor(slices.size(), [&](std::size_t index) {
            if (stop_.stop_requested())
                return;
            const Scene part = sceneOfSlice(volume, data_.range, recipe_.axis, static_cast<int>(index));
            const std::size_t gaps = countMissing(*part.missing);
            Slice& slice = slices[index] = {gaps == part.missing->size(),
                                            gaps > 0 && part.source && !marksAny(*part.source)};
            if (!slice.lost && (gaps > 0 || denoises()) && !isAllOutside(part))
                slice.part = planPart(part, static_cast<int>(index), slice.found);
        });
        for (int index = 0; index < std::ssize(slices); ++index) {
            if (slices[index].lost)
                frame_.lostSlices.push_back(index);
            if (slices[index].part) {
                frame_.parts.push_back(*slices[index].part);
                data_.diagnoses.push_back(std::move(slices[index].found));
            }
        }
        if (const auto count = std::ranges::count(slices, true, &Slice::sourceless);
            count > 0 && solver_.traits.takesSource)
            frame_.notes.push_back(fmt::format(
                "{} slice(s) with holes have no source area, and were filled from anywhere", count));
    }

    void writeNotes() {
        std::vector<std::string>& notes = frame_.notes;
        std::size_t absurd = 0;
        double worst = 0;
        for (const Diagnosis& found : data_.diagnoses) {
            absurd += found.absurd;
            worst = std::abs(found.worstAbsurd) > std::abs(worst) ? found.worstAbsurd : worst;
        }
        if (absurd > 0)
            notes.insert(notes.begin(),
                         fmt::format("{} sample(s) as absurd as {:g} were taken as missing", absurd, worst));
        if (!frame_.reason.empty())
            notes.insert(notes.begin(), frame_.reason);
        if (frame_.idle)
            notes = {"no pixel is missing and denoising is off, so the image is unchanged"};
        for (const ParameterSpec& spec : solver_.parameters) {
            if (!appliesTo(spec, frame_.parameters) &&
                frame_.parameters.values().at(spec.name) != spec.defaultValue)
                notes.push_back(
                    fmt::format("{} has an effect only with variant={}", spec.name, spec.variant));
        }
        if (data_.scene.source && !solver_.traits.takesSource && !recipe_.lesions)
            notes.push_back(solver_.id + " fills from the whole image, so the source area has no effect");
        if (recipe_.denoise.mode != Denoise::Mode::Off && !solver_.traits.removesNoise)
            notes.push_back(solver_.id + " only fills holes, and removes no noise");
    }

    const Recipe& recipe_;
    const SolverSpec& solver_;
    std::stop_token stop_;
    FramePlan frame_;
    FrameData data_;
};

} // namespace

std::string_view toString(Layout layout) {
    return Names<Layout, 4>{"layout", {"picture", "slab", "volume", "slices"}}.of(layout);
}

InverseProblem problemOf(const Scene& part, const Diagnosis& found, const NoiseSearch& search) {
    const Denoise::Mode mode = search.denoise.mode;
    return {.image = found.levelled.empty() ? *part.damaged : found.levelled,
            .missing = found.holes.empty() ? *part.missing : found.holes,
            .noise = mode == Denoise::Mode::Off ? std::nullopt : std::optional(found.remaining),
            .noiseIsEstimate = mode == Denoise::Mode::Auto,
            .isPhotograph = search.isPhotograph,
            .source = part.source.get()};
}

RunPlan makePlan(const Series& series, const Recipe& recipe, const std::stop_token& stop) {
    validate(recipe);
    if (series.empty() ||
        std::ranges::any_of(series, [](const Scene& scene) { return !scene.damaged || !scene.missing; }))
        throw Error("there is no image, or no mask to go with it");
    RunPlan plan{recipe};
    if (series.size() > 1 && plan.series.emplace(planSeries(series, recipe, stop)).together)
        return plan;
    std::vector<NoiseLevel> noises;
    if (recipe.denoise.mode == Denoise::Mode::Auto && series.size() > 1)
        noises = pooledNoise(series, searchFor(series[0], recipe), stop);
    for (std::size_t frame = 0; frame < series.size() && (frame == 0 || !stop.stop_requested()); ++frame) {
        Scene scene = series[frame];
        if (!noises.empty())
            scene.noise = noises[frame % noises.size()];
        aboutFrame(frame, series.size(), [&] { plan.frames.push_back(Planner(scene, recipe, stop).plan()); });
    }
    return plan;
}

} // namespace lacuna

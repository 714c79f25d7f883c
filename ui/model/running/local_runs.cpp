#include "ui/model/running/local_runs.h"

#include <lacuna/imaging/compose.h>
#include <lacuna/imaging/rearrange.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/pipeline/registry.h>
#include <lacuna/support/stopwatch.h>

namespace lacuna::ui {
namespace {

/// How far a hole changes the result around it, and how much more of the picture a part is restored with.
constexpr Voxel influence{24, 24, 0};
constexpr Voxel context{64, 64, 0};

Box areaAround(const Box& part, const Scene& scene) {
    return part.grown(context).within(boxOf(scene.missing->extent()));
}

Box changedBetween(const Mask& before, const Mask& after) {
    Box changed;
    for (int y = 0; y < after.height(); ++y) {
        if (std::ranges::equal(before.row(y), after.row(y)))
            continue;
        for (int x = 0; x < after.width(); ++x)
            changed = before(x, y) != after(x, y) ? changed.joined(boxAt({x, y, 0})) : changed;
    }
    return changed;
}

} // namespace

bool isWorthRestoringAlone(const RunRecord& run, const Box& part) {
    const Scene& scene = run.scene;
    if (run.recipe.denoise.mode == Denoise::Mode::Off || solverSpec(run.recipe.solver).traits.wholeMatrix ||
        run.isOfVolume() || scene.neighbour || scene.outside || scene.source || part.empty())
        return false;
    const Box area = areaAround(part, scene);
    return 3 * area.count() < scene.missing->size() &&
           2 * countMissing(crop(*scene.missing, area)) < area.count();
}

ImagePtr withPartRestored(const RunRecord& run, const NoiseLevel& noise, const Image& base, const Box& part,
                          const std::stop_token& stop) {
    const Scene& whole = run.scene;
    const Box area = areaAround(part, whole);
    Scene scene{std::make_shared<const Image>(crop(*whole.damaged, area)),
                std::make_shared<const Mask>(crop(*whole.missing, area))};
    NoiseLevel& local =
        scene.noise.emplace(scaled(noise, valueRange(*whole.damaged, whole.missing.get()).span()));
    local.sigma *= noise.gainAt((area.low + area.high) / 2, base.extent());
    local.byPlace = {};
    Recipe recipe = run.recipe;
    if (recipe.denoise.mode == Denoise::Mode::Sigma)
        recipe.denoise = {Denoise::Mode::Sigma, local.sigma, true};
    const ImagePtr restored = restoreScene(scene, recipe, {.stop = stop}).image;
    if (stop.stop_requested())
        return nullptr;
    Image result = copyOf(base);
    const std::size_t size = sampleSize(base.type());
    for (int channel = 0; channel < base.storedChannels(); ++channel) {
        forRows(part, [&](Voxel at) {
            std::copy_n(
                &restored->bytes(channel)[size * restored->index(at.x - area.low.x, at.y - area.low.y)],
                size * part.sides().x, &result.bytes(channel)[size * base.index(at.x, at.y)]);
        });
    }
    return std::make_shared<const Image>(std::move(result));
}

std::optional<Restoration> patched(const RunRecord& run, const RunRecord& earlier,
                                   const std::stop_token& stop) {
    const Stopwatch stopwatch;
    // Scores and bands are those of the whole picture.
    if (!earlier.result.noise || earlier.result.noise->banding != NoiseLevel().banding || run.scene.reference)
        return std::nullopt;
    const Box changed = changedBetween(*earlier.scene.missing, *run.scene.missing);
    const Box part = changed.grown(influence).within(boxOf(run.scene.missing->extent()));
    if (changed.empty() || !isWorthRestoringAlone(run, part))
        return std::nullopt;
    Restoration result = earlier.result;
    result.image = withPartRestored(run, *result.noise, *earlier.result.image, part, stop);
    result.seconds = stopwatch.seconds();
    return result.image ? std::optional(std::move(result)) : std::nullopt;
}

} // namespace lacuna::ui

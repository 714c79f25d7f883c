#include <lacuna/pipeline/sweep.h>

#include <lacuna/imaging/compose.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/pipeline/restore_parts.h>
#include <lacuna/support/error.h>
#include <lacuna/support/parallel.h>
#include <lacuna/support/random.h>

#include <algorithm>
#include <cmath>
#include <mutex>

namespace lacuna {
namespace {

/// Apart from the streams of the damage, so that one seed does not pick the pixels that it removed before.
constexpr std::uint64_t heldOutStream = 1ULL << 40;

Scene hide(const Scene& scene, const Mask& heldOut) {
    Mask missing = *scene.missing;
    for (std::size_t i = 0; i < missing.size(); ++i)
        missing[i] |= heldOut[i];
    Image damaged = *scene.damaged;
    blank(damaged, heldOut);
    return {std::make_shared<const Image>(std::move(damaged)),
            std::make_shared<const Mask>(std::move(missing)), nullptr, scene.neighbour};
}

double heldOutPsnr(const Image& result, const Scene& scene, const Mask& heldOut) {
    double squares = 0;
    std::vector<double> found(result.width());
    std::vector<double> observed(result.width());
    for (int channel = 0; channel < result.channels(); ++channel) {
        for (std::size_t first = 0; first < heldOut.size(); first += found.size()) {
            result.read(channel, first, found);
            scene.damaged->read(channel, first, observed);
            for (std::size_t x = 0; x < found.size(); ++x)
                squares += heldOut[first + x] != 0 ? std::pow(found[x] - observed[x], 2) : 0;
        }
    }
    const double error = std::sqrt(squares / static_cast<double>(countMissing(heldOut) * result.channels()));
    return 20 * std::log10(valueRange(*scene.damaged, scene.missing.get()).span() / error);
}

std::pair<SweepOutcome, ImagePtr> perform(const Scene& scene, const SweepRun& run, double heldOutShare,
                                          const std::stop_token& stop) {
    const Mask heldOut = scene.reference ? Mask() : chooseHeldOut(*scene.missing, heldOutShare, run.seed);
    const Restoration result = restore(scene.reference ? scene : hide(scene, heldOut), run.recipe, {}, stop);
    SweepMeasures measures{.rank = result.summary.last.rank,
                           .iterations = result.summary.last.iteration,
                           .seconds = result.seconds};
    if (result.scores) {
        measures.psnr = result.scores->psnr;
        measures.ssim = result.scores->ssim;
    } else if (!scene.reference) {
        measures.psnr = heldOutPsnr(*result.image, scene, heldOut);
    }
    return {{measures, result.summary.stopReason}, result.image};
}

void checkScorable(const Scene& scene, const SweepPlan& plan) {
    const Recipe& recipe = plan.runs.front().recipe;
    if (recipe.damage)
        return;
    if (scene.reference && plan.sweep.seeds.size() > 1)
        throw UsageError(
            "several seeds would give the same runs: there is a reference and no simulated damage");
    if (!scene.neighbour || !scene.reference)
        requireObserved(*scene.missing);
}

} // namespace

bool holdsOut(const Inputs& inputs, const SweepPlan& plan) {
    return !inputs.reference && !plan.runs.front().recipe.damage;
}

Mask chooseHeldOut(const Mask& missing, double share, std::uint64_t seed) {
    std::size_t candidates = missing.size() - countMissing(missing);
    if (candidates < 2)
        throw Error("scoring without a reference needs at least two observed pixels");
    std::size_t wanted =
        std::clamp<std::size_t>(std::llround(share * static_cast<double>(candidates)), 1, candidates - 1);
    Random random(seed, heldOutStream);
    Mask heldOut(missing.extent());
    for (std::size_t i = 0; wanted > 0; ++i) {
        if (missing[i] == 0 && random.below(candidates--) < wanted) {
            heldOut[i] = 1;
            --wanted;
        }
    }
    return heldOut;
}

SweepOutcomes sweep(const Inputs& inputs, const SweepPlan& plan, const SweepObserver& observer,
                    const std::stop_token& stop) {
    const Recipe& first = plan.runs.front().recipe;
    const Scene firstScene = prepare(inputs, first);
    checkScorable(firstScene, plan);

    SweepOutcomes outcomes(plan.runs.size());
    std::mutex reporting;
    const auto runOne = [&](std::size_t index) {
        if (stop.stop_requested())
            return;
        const SweepRun& run = plan.runs[index];
        SweepOutcome outcome;
        ImagePtr image;
        try {
            const Scene scene = run.recipe.damage == first.damage ? firstScene : prepare(inputs, run.recipe);
            std::tie(outcome, image) = perform(scene, run, plan.sweep.heldOut, stop);
        } catch (const std::exception& error) {
            outcome.error = describe(error);
        }
        if (outcome.stopReason == StopReason::Cancelled)
            return;
        const std::scoped_lock lock(reporting);
        outcomes[index] = outcome;
        if (observer)
            observer(index, outcome, image);
    };
    // A run on a volume keeps all threads busy by itself, and several at once would multiply its memory.
    const bool inTurn = firstScene.damaged->extent().isVolume();
    for (std::size_t index = 0; inTurn && index < plan.runs.size(); ++index)
        runOne(index);
    parallelFor(inTurn ? 0 : plan.runs.size(), runOne);
    return outcomes;
}

} // namespace lacuna

#include <lacuna/studies/sweep.h>

#include <lacuna/imaging/compose.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/pipeline/outside.h>
#include <lacuna/pipeline/registry.h>
#include <lacuna/pipeline/run.h>
#include <lacuna/studies/true_spectrum.h>
#include <lacuna/support/error.h>
#include <lacuna/support/parallel.h>
#include <lacuna/support/random.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <mutex>

namespace lacuna {
namespace {

/// Apart from the streams of the damage, so that one seed does not pick the pixels that it removed before.
constexpr std::uint64_t heldOutStream = 1ULL << 40;

/// In entries. Runs on such a matrix go one at a time.
constexpr std::size_t largeMatrix = 2'000'000;

Scene hide(Scene scene, const Mask& heldOut) {
    Mask missing = *scene.missing;
    for (std::size_t i = 0; i < missing.size(); ++i)
        missing[i] |= heldOut[i];
    Image damaged = *scene.damaged;
    blank(damaged, heldOut);
    scene.damaged = std::make_shared<const Image>(std::move(damaged));
    scene.missing = std::make_shared<const Mask>(std::move(missing));
    return scene;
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

double nmaeOf(const Image& result, const Image& truth, const Mask& unseen) {
    const Range range = dataRange(truth);
    const Plane found = result.plane();
    const Plane wanted = truth.plane();
    double sum = 0;
    for (std::size_t i = 0; i < unseen.size(); ++i)
        sum += unseen[i] != 0 ? std::abs(std::clamp(found[i], range.low, range.high) - wanted[i]) : 0;
    return sum / static_cast<double>(countMissing(unseen)) / range.span();
}

std::pair<SweepOutcome, ImagePtr> perform(const Scene& scene, const SweepRun& run, const Sweep& sweep,
                                          const std::stop_token& stop) {
    const Mask heldOut = scene.reference         ? Mask()
                         : !sweep.splits.empty() ? *sweep.splits.at(run.point.step[0]).tested
                                                 : chooseHeldOut(*scene.missing, sweep.heldOut, run.seed);
    const Restoration result =
        restoreScene(scene.reference ? scene : hide(scene, heldOut), run.recipe, {.stop = stop});
    SweepMeasures measures{.iterations = result.summary.last.iteration, .seconds = result.seconds};
    if (solverSpec(run.recipe.solver).traits.wholeMatrix)
        measures.rank = result.summary.last.rank;
    if (result.scores) {
        measures.psnr = result.scores->psnr;
        measures.ssim = result.scores->ssim;
        measures.relativeError = result.scores->relativeError;
        measures.rmse = result.scores->rmse;
        measures.success = result.scores->relativeError < sweep.successBelow ? 1 : 0;
    } else if (!scene.reference) {
        measures.psnr = heldOutPsnr(*result.image, scene, heldOut);
    }
    if (sweep.varies(splitAxis))
        measures.nmae = scene.reference ? nmaeOf(*result.image, *scene.reference, *scene.missing)
                                        : nmaeOf(*result.image, *scene.damaged, heldOut);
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

/// Cutting to more than the input has would put one problem on the plot under several ranks.
void checkTrueRanks(const Inputs& inputs, const SweepPlan& plan) {
    if (plan.sweep.matrix || !plan.sweep.varies(trueRankAxis))
        return;
    if (inputs.reference)
        throw UsageError("true-rank makes the cut input the reference, so no other can be given");
    const auto rankOf = [](const SweepRun& run) { return *run.recipe.damage->cutToRank; };
    const SweepRun highest = std::ranges::max(plan.runs, {}, rankOf);
    const Scene scene = prepare(inputs, highest.recipe);
    if (const auto rank = std::ssize(trueSpectrum(scene)); rank > 0 && rank < rankOf(highest))
        throw Error(fmt::format("the input has rank {}, so true-rank cannot be {}", rank, rankOf(highest)));
}

Scene sceneOf(const Inputs& inputs, const Sweep& sweep, const SweepRun& run) {
    if (!sweep.splits.empty())
        return prepare({sweep.splits.at(run.point.step[0]).ratings}, run.recipe);
    if (!run.matrix)
        return prepare(inputs, run.recipe);
    const auto& [extent, rank, factors, correlation] = *run.matrix;
    return prepare(
        {std::make_shared<const Image>(randomMatrix(extent, rank, factors, run.seed, correlation))},
        run.recipe);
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
    const SweepRun& first = plan.runs.front();
    const Scene firstScene = sceneOf(inputs, plan.sweep, first);
    checkScorable(firstScene, plan);
    checkTrueRanks(inputs, plan);

    SweepOutcomes outcomes(plan.runs.size());
    std::mutex reporting;
    const auto runOne = [&](std::size_t index) {
        if (stop.stop_requested())
            return;
        const SweepRun& run = plan.runs[index];
        SweepOutcome outcome;
        ImagePtr image;
        try {
            const bool same = run.recipe.damage == first.recipe.damage && run.matrix == first.matrix &&
                              plan.sweep.splits.empty();
            std::tie(outcome, image) =
                perform(same ? firstScene : sceneOf(inputs, plan.sweep, run), run, plan.sweep, stop);
        } catch (const std::exception& error) {
            outcome.error = describe(error);
            if (firstScene.reference)
                outcome.measures.success = 0;
        }
        if (outcome.stopReason == StopReason::Cancelled)
            return;
        const std::scoped_lock lock(reporting);
        outcomes[index] = outcome;
        if (observer)
            observer(index, outcome, image);
    };
    // A large run keeps all threads busy by itself, and several at once would multiply its memory.
    const bool inTurn =
        firstScene.damaged->extent().isVolume() || std::ranges::any_of(plan.runs, [](const SweepRun& run) {
            return run.matrix && run.matrix->extent.count() > largeMatrix;
        });
    for (std::size_t index = 0; inTurn && index < plan.runs.size(); ++index)
        runOne(index);
    parallelFor(inTurn ? 0 : plan.runs.size(), runOne);
    return outcomes;
}

} // namespace lacuna

#include <lacuna/studies/experiment.h>

#include <lacuna/imaging/colour.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/pipeline/registry.h>
#include <lacuna/support/error.h>
#include <lacuna/support/names.h>
#include <lacuna/support/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

namespace lacuna {
namespace {

std::vector<Recipe> chosenRecipes(const Experiment& experiment, const std::vector<std::string>& solvers) {
    std::vector<Recipe> recipes = experiment.sweep.recipes;
    std::vector<std::string> ids;
    std::ranges::transform(recipes, std::back_inserter(ids), &Recipe::solver);
    for (const std::string& solver : solvers) {
        if (std::ranges::count(ids, solver) == 0)
            throw UsageError(
                fmt::format("{} has no solver '{}'; use {}", experiment.name, solver, alternatives(ids)));
    }
    std::erase_if(recipes, [&](const Recipe& recipe) {
        return !solvers.empty() && std::ranges::count(solvers, recipe.solver) == 0;
    });
    return recipes;
}

/// Each of the papers' solvers is followed by its published variant, as far as they are wanted.
std::vector<Recipe> inVariants(const Experiment& experiment, const std::vector<Recipe>& recipes,
                               Variants variants) {
    // Only the published variants have a random start.
    if (experiment.sweep.seedsDrawStart)
        variants = Variants::Published;
    std::vector<Recipe> all;
    for (Recipe recipe : recipes) {
        const bool hasBoth = variantOf(recipe) == "tuned";
        if (!hasBoth || variants != Variants::Published)
            all.push_back(recipe);
        recipe.parameters = experiment.asPublished;
        recipe.parameters["variant"] = "published";
        if (hasBoth && variants != Variants::Tuned)
            all.push_back(recipe);
    }
    return all;
}

Published publishedAt(const Experiment& experiment, const std::string& solver, const SweepPoint& point) {
    const Sweep& whole = experiment.sweep;
    const std::size_t inner = whole.axes.size() == 2 ? whole.axes[1].listed.size() : 1;
    const std::vector<Published>& row = experiment.published.at(point.step[0] * inner + point.step[1]);
    const auto column = std::ranges::find(whole.recipes, solver, &Recipe::solver) - whole.recipes.begin();
    return row.empty() ? Published() : row.at(column);
}

} // namespace

Variants parseVariants(std::string_view name) {
    return Names<Variants, 3>{"variant", {"tuned", "published", "both"}}.parse(name);
}

std::string variantOf(const Recipe& recipe) {
    if (solverSpec(recipe.solver).group != SolverGroup::Papers)
        return "baseline";
    return isPublished(Parameters(recipe.parameters)) ? "published" : "tuned";
}

SweepPlan planExperiment(const Experiment& experiment, const ExperimentScope& scope) {
    Sweep sweep = experiment.sweep;
    sweep.recipes = inVariants(experiment, chosenRecipes(experiment, scope.solvers), scope.variants);
    if (!scope.full && experiment.shortSteps > 0)
        sweep.axes.front().listed.resize(experiment.shortSteps);
    if (!scope.splits.empty()) {
        if (experiment.ratings.empty())
            throw UsageError(experiment.name + " is not on ratings");
        sweep.splits = scope.splits;
        sweep.matrix.reset();
        std::vector<double>& listed = sweep.axes.front().listed;
        listed.resize(std::min(listed.size(), scope.splits.size()));
        for (Recipe& recipe : sweep.recipes)
            recipe.damage.reset();
    }
    sweep.seeds = scope.seeds;
    if (sweep.seeds.empty()) {
        sweep.seeds.resize(scope.full ? experiment.publishedSeeds : experiment.shortSeeds);
        std::iota(sweep.seeds.begin(), sweep.seeds.end(), 1);
    }
    return planSweep(std::move(sweep));
}

Inputs experimentInputs(const Image& image) {
    const Extent& extent = image.extent();
    const Image slice =
        extent.isVolume() ? sliceOnScale(image, valueRange(image), Axis::Z, extent.depth / 2) : image;
    const Range range = valueRange(slice);
    Plane plane = slice.channels() > 1 ? toGray(slice).plane() : slice.plane();
    for (double& value : plane.values())
        value = (value - range.low) / range.span();
    auto unit = std::make_shared<Image>(plane);
    unit->metadata().range = Range{0, 1};
    return {std::move(unit)};
}

std::vector<ExperimentRow> experimentRows(const Experiment& experiment, const SweepPlan& plan,
                                          const SweepOutcomes& outcomes) {
    std::vector<ExperimentRow> rows;
    for (const PointSummary& summary : summarise(plan, outcomes)) {
        ExperimentRow row{summary, plan.sweep.recipes[summary.point.solver].solver};
        for (std::size_t axis = 0; axis < plan.values.size(); ++axis)
            row.values.push_back(plan.values[axis][summary.point.step[axis]]);
        row.variant = variantOf(plan.sweep.recipes[summary.point.solver]);
        row.lacuna = summary.mean.*experiment.measure;
        row.published = publishedAt(experiment, row.solver, summary.point);
        for (const auto& outcome : std::span(outcomes).subspan(summary.firstRun, plan.sweep.seeds.size())) {
            if (outcome && row.error.empty())
                row.error = outcome->error;
        }
        rows.push_back(std::move(row));
    }
    std::ranges::sort(rows, {}, [](const ExperimentRow& row) {
        return std::pair(row.summary.point.step, row.summary.point.solver);
    });
    return rows;
}

} // namespace lacuna

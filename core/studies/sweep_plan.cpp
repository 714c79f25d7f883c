#include <lacuna/studies/sweep_plan.h>

#include <lacuna/pipeline/registry.h>
#include <lacuna/studies/sweep_parameters.h>
#include <lacuna/support/error.h>
#include <lacuna/support/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

namespace lacuna {
namespace {

constexpr int mostRuns = 10'000;

ParameterSpec specOf(const SweepAxis& axis, const Recipe& recipe) {
    for (const ParameterSpec& spec : matrixParameters()) {
        if (spec.name == axis.name)
            return spec;
    }
    std::vector<ParameterSpec> specs = solverSpec(recipe.solver).parameters;
    std::ranges::copy(recipeParameters(true), std::back_inserter(specs));
    const ParameterSpec& spec = findParameter(specs, axis.name, recipe.solver);
    if (spec.kind == ParameterSpec::Kind::Choice)
        throw UsageError(fmt::format("{} is a choice, and only numbers can be varied", axis.name));
    return spec;
}

std::vector<double> valuesOf(const SweepAxis& axis, const ParameterSpec& spec) {
    for (const double value : axis.listed)
        validate(spec, value);
    if (std::set(axis.listed.begin(), axis.listed.end()).size() < axis.listed.size())
        throw UsageError(fmt::format("a value of {} is given twice", axis.name));
    if (!axis.listed.empty())
        return axis.listed;
    if (axis.steps < 1 || axis.steps > mostRuns)
        throw UsageError(
            fmt::format("the steps of {} must be from 1 to {}, not {}", axis.name, mostRuns, axis.steps));
    if (axis.scale == Scale::Log && (axis.from <= 0 || axis.to <= 0))
        throw UsageError(fmt::format("a log scale for {} needs both ends above 0", axis.name));
    validate(spec, axis.from);
    validate(spec, axis.to);
    std::vector<double> values;
    for (int step = 0; step < axis.steps; ++step) {
        const double share = step == 0 ? 0 : step / (axis.steps - 1.0);
        const double exact = axis.scale == Scale::Log ? axis.from * std::pow(axis.to / axis.from, share)
                                                      : std::lerp(axis.from, axis.to, share);
        // Twelve digits turn 0.30000000000000004 into the 0.3 that a user would type for the single run.
        const double value = spec.kind == ParameterSpec::Kind::Integer
                                 ? std::round(exact)
                                 : parseNumber(fmt::format("{:.12g}", exact)).value_or(exact);
        if (values.empty() || value != values.back())
            values.push_back(value);
    }
    return values;
}

void checkShape(const Sweep& sweep) {
    if (sweep.recipes.empty())
        throw UsageError("a sweep needs a solver");
    if (sweep.axes.empty() || sweep.axes.size() > 2)
        throw UsageError(fmt::format("a sweep varies one or two parameters, not {}", sweep.axes.size()));
    if (!(sweep.heldOut > 0 && sweep.heldOut <= 0.5))
        throw UsageError(
            fmt::format("the held-out share must be above 0 and at most 0.5, not {}", sweep.heldOut));
    if (std::set(sweep.seeds.begin(), sweep.seeds.end()).size() < sweep.seeds.size())
        throw UsageError("a seed is given twice");

    const auto varies = [&](std::string_view start) {
        return std::ranges::count_if(sweep.axes,
                                     [&](const SweepAxis& axis) { return axis.name.starts_with(start); });
    };
    if (sweep.axes.size() == 2 && sweep.axes[0].name == sweep.axes[1].name)
        throw UsageError(fmt::format("{} is varied twice", sweep.axes[0].name));
    if (varies("noise-relative") == 1 && varies("noise-") == 2)
        throw UsageError(fmt::format("{} and {} belong to different kinds of noise", sweep.axes[0].name,
                                     sweep.axes[1].name));
    const auto& damage = sweep.recipes.front().damage;
    if (varies("keep") > 0 && damage && damage->pattern == Pattern::None)
        throw UsageError("keep has no effect with the pattern none");
}

void checkTruth(const Sweep& sweep) {
    if (!(sweep.successBelow > 0))
        throw UsageError(fmt::format("the error of a success must be above 0, not {}", sweep.successBelow));
    for (const ParameterSpec& spec : matrixParameters()) {
        if (sweep.varies(spec.name) && !sweep.matrix && sweep.splits.empty())
            throw UsageError(spec.name + " can be varied only for random matrices, not for an input");
    }
    if (sweep.matrix && sweep.recipes.front().damage.value_or(Damage()).cutToRank)
        throw UsageError("a random matrix has its own rank, so it cannot be cut to one too");
    const char* hinted = sweep.rankHint == RankHint::Exact ? "rank" : "max-rank";
    const auto sets = [&](const Recipe& recipe) { return recipe.parameters.contains(hinted); };
    if (sweep.rankHint != RankHint::None &&
        (sweep.varies(hinted) || std::ranges::any_of(sweep.recipes, sets)))
        throw UsageError(fmt::format("{} cannot follow the true rank and be set or varied too", hinted));
}

SweepRun makeRun(const SweepPlan& plan, const SweepPoint& point, std::uint64_t seed) {
    SweepRun run{point, seed, plan.sweep.recipes[point.solver], plan.sweep.matrix};
    if (plan.sweep.seedsDrawStart) {
        run.recipe.parameters["seed"] = static_cast<double>(seed);
        run.seed = 1;
    }
    if (run.matrix && !run.recipe.damage)
        run.recipe.damage = Damage();
    for (std::size_t axis = 0; axis < plan.specs.size(); ++axis)
        setValue(run, plan.specs[axis].name, plan.values[axis][point.step[axis]]);
    if (run.recipe.damage)
        run.recipe.damage->seed = run.seed;
    if (const auto& matrix = run.matrix;
        matrix && (matrix->rank < 1 || matrix->rank > std::min(matrix->extent.width, matrix->extent.height)))
        throw UsageError(fmt::format("a matrix of {} rows and {} columns cannot have rank {}",
                                     matrix->extent.height, matrix->extent.width, matrix->rank));
    giveRank(run, plan.sweep.rankHint);
    validate(run.recipe);
    return run;
}

} // namespace

SweepAxis parseSweepAxis(std::string_view text) {
    const std::vector<std::string> sides = split(text, '=');
    std::vector<std::string> parts = split(sides.back(), ':');
    const bool logarithmic = parts.size() == 4 && parts[3] == "log";
    if (sides.size() == 2 && (parts.size() == 3 || logarithmic)) {
        const auto from = parseNumber(parts[0]);
        const auto to = parseNumber(parts[1]);
        const auto steps = parseNumber(parts[2]);
        if (from && to && steps && *steps == std::floor(*steps) && std::abs(*steps) < 1e9)
            return {sides[0], *from, *to, static_cast<int>(*steps), logarithmic ? Scale::Log : Scale::Linear};
    }
    if (sides.size() == 2 && parts.size() == 1 && split(sides[1], ',').size() > 1) {
        SweepAxis axis{sides[0]};
        for (std::string& value : split(sides[1], ',')) {
            value.erase(0, value.find_first_not_of(' '));
            axis.listed.push_back(parseNumber(value).value_or(NAN));
        }
        if (std::ranges::none_of(axis.listed, [](double value) { return std::isnan(value); }))
            return axis;
    }
    throw UsageError(
        fmt::format("'{}' is not NAME=FROM:TO:STEPS, NAME=FROM:TO:STEPS:log or NAME=VALUE,VALUE,...", text));
}

Recipe withSolver(Recipe recipe, const std::string& solver) {
    if (std::exchange(recipe.solver, solver) != solver)
        recipe.parameters.clear();
    return recipe;
}

bool Sweep::varies(std::string_view name) const {
    return std::ranges::count(axes, name, &SweepAxis::name) > 0;
}

SweepPlan planSweep(Sweep sweep) {
    checkShape(sweep);
    checkTruth(sweep);
    if (sweep.seeds.empty())
        sweep.seeds = {sweep.recipes.front().damage.value_or(Damage()).seed};
    SweepPlan plan{std::move(sweep)};
    const std::vector<Recipe>& recipes = plan.sweep.recipes;
    const std::vector<SweepAxis>& axes = plan.sweep.axes;
    const std::vector<std::uint64_t>& seeds = plan.sweep.seeds;

    std::array<int, 2> steps = {1, 1};
    for (std::size_t axis = 0; axis < axes.size(); ++axis) {
        for (const Recipe& recipe : recipes)
            specOf(axes[axis], recipe);
        plan.specs.push_back(specOf(axes[axis], recipes.front()));
        plan.values.push_back(valuesOf(axes[axis], plan.specs.back()));
        steps[axis] = static_cast<int>(plan.values.back().size());
    }
    const std::size_t count = recipes.size() * seeds.size() * steps[0] * steps[1];
    if (count > mostRuns)
        throw UsageError(fmt::format("a sweep takes up to {} runs, but this one has {}", mostRuns, count));

    for (int solver = 0; solver < std::ssize(recipes); ++solver) {
        for (int cell = 0; cell < steps[0] * steps[1]; ++cell) {
            for (const std::uint64_t seed : seeds)
                plan.runs.push_back(makeRun(plan, {solver, {cell / steps[1], cell % steps[1]}}, seed));
        }
    }
    return plan;
}

std::string describeValues(const SweepPlan& plan, const SweepPoint& point) {
    std::string text;
    for (std::size_t axis = 0; axis < plan.specs.size(); ++axis)
        text += fmt::format("{}{}={}", axis > 0 ? " " : "", plan.specs[axis].name,
                            formatNumber(plan.values[axis][point.step[axis]]));
    return text;
}

} // namespace lacuna

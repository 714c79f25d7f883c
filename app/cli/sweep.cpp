#include "app/cli/commands.h"
#include "app/cli/inputs.h"
#include "app/cli/read_options.h"
#include "app/cli/recipe_options.h"

#include <lacuna/pipeline/solvers.h>
#include <lacuna/pipeline/sweep_summary.h>
#include <lacuna/support/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <limits>

namespace lacuna::cli {
namespace {

bool declares(const std::string& solver, const std::string& setting) {
    return std::ranges::count(findSolver(solver).parameters, split(setting, '=').front(),
                              &ParameterSpec::name) > 0;
}

/// The recipe that `restore` would read for each of the solvers. A --set goes to those that have its
/// parameter, or to all if none has, so that it is refused.
std::vector<Recipe> readRecipes(const Arguments& arguments) {
    const auto solvers = arguments.parsed("--solver", [](const std::string& list) {
        std::vector<std::string> ids;
        for (const std::string& id : split(list, ',')) {
            if (std::ranges::count(ids, findSolver(id).id) == 0)
                ids.push_back(id);
        }
        return ids;
    });
    if (!solvers)
        return {readRecipe(arguments)};

    std::map<std::string, std::vector<std::string>> given;
    for (const Option& option : solverOptions() + selectionOptions() + damageOptions()) {
        if (arguments.has(option.names))
            given[option.names] = arguments.all(option.names);
    }
    std::vector<Recipe> recipes;
    for (const std::string& solver : *solvers) {
        given["--solver"] = {solver};
        given["--set"] = arguments.all("--set");
        std::erase_if(given["--set"], [&](const std::string& setting) {
            return !declares(solver, setting) && std::ranges::any_of(*solvers, [&](const std::string& id) {
                return declares(id, setting);
            });
        });
        recipes.push_back(readRecipe(Arguments(given)));
    }
    return recipes;
}

/// Reads one of the values of an option that has several, with the option's name put before a complaint.
Arguments single(const std::string& option, const std::string& value) {
    return Arguments(std::map{std::pair(option, std::vector{value})});
}

SweepPlan readPlan(const Arguments& arguments) {
    Sweep request{readRecipes(arguments)};
    for (const std::string& axis : arguments.all("--vary"))
        request.axes.push_back(*single("--vary", axis).parsed("--vary", parseSweepAxis));
    if (const auto list = arguments.text("--seeds")) {
        if (arguments.has("--seed"))
            throw UsageError("give --seed or --seeds, not both");
        for (const std::string& seed : split(*list, ','))
            request.seeds.push_back(
                *single("--seeds", seed).count("--seeds", std::numeric_limits<std::uint64_t>::max()));
    }
    request.heldOut = arguments.number("--held-out").value_or(request.heldOut);
    return planSweep(std::move(request));
}

int run(const Arguments& arguments) {
    const SweepPlan plan = readPlan(arguments);
    checkInputOptions(arguments);
    if (takesAllFrames(arguments))
        throw UsageError("--frame: a sweep takes one frame, so give its number");
    const std::string input = *arguments.text("INPUT");
    const std::string output = *arguments.text("--output");
    const auto recipePath = arguments.text("--save-recipe");
    if (recipePath) {
        requireDistinct({{"--output", output}, {"--save-recipe", *recipePath}});
        checkWritable(*recipePath, overwrite(arguments));
    }
    checkWritable(output, overwrite(arguments));

    Console console(arguments);
    const Inputs inputs = readInputs(input, arguments, console).front();
    const bool heldOut = holdsOut(inputs, plan);
    if (!heldOut && arguments.has("--held-out"))
        throw UsageError("--held-out is for a sweep with no reference and no simulated damage");
    prepareNamed(input, inputs, plan.runs.front().recipe, arguments);

    std::size_t done = 0;
    const SweepOutcomes outcomes =
        sweep(inputs, plan, [&](std::size_t, const SweepOutcome&, const ImagePtr&) {
            console.progress(fmt::format("{}: run {} of {}", input, ++done, plan.runs.size()));
        });
    console.clearProgress();
    writeFile(output, sweepCsv(plan, outcomes, heldOut), overwrite(arguments));

    const std::vector<PointSummary> points = summarise(plan, outcomes);
    if (const auto index = bestPoint(points)) {
        const PointSummary& best = points[*index];
        const Recipe& recipe = plan.runs[best.firstRun].recipe;
        if (recipePath)
            writeFile(*recipePath, toJson(recipe), overwrite(arguments));
        if (!arguments.has("--quiet"))
            fmt::print("{}: {} runs; best is {} with {}, {}PSNR {:.2f} dB\n", output, outcomes.size(),
                       recipe.solver, describeValues(plan, best.point), heldOut ? "held-out " : "",
                       *best.mean.psnr);
    }
    const auto failed = [](const auto& outcome) { return outcome->stopReason == StopReason::Failed; };
    if (const auto first = std::ranges::find_if(outcomes, failed); first != outcomes.end())
        throw Error(fmt::format("{}: {} of {} runs failed, the first because {}", input,
                                std::ranges::count_if(outcomes, failed), outcomes.size(), (*first)->error));
    return 0;
}

} // namespace

Command sweepCommand() {
    const Options own = {
        {"INPUT", "FILE", "The damaged image, or the clean one if damage is simulated", true},
        {"-o,--output", "FILE", "The CSV to write, with a row for each run", true},
        {"--vary", "NAME=FROM:TO:STEPS[:log]", "A parameter of the solver or the damage; give one or two",
         true, true},
        {"--seeds", "N,N,...", "Repeat each point with these seeds of the damage or the held-out pixels"},
        {"--held-out", "SHARE", "Without a reference: the share of observed pixels to score on (0.1)"},
        {"--save-recipe", "FILE", "Write the recipe of the best point"},
    };
    return {"sweep", "Try a range of values, with one solver or several (--solver ID,ID)",
            own + inputOptions() + solverOptions() + selectionOptions() + fileOptions() + damageOptions() +
                outputOptions(),
            run};
}

} // namespace lacuna::cli

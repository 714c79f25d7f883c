#include <lacuna/solvers/matrix/paper_solver.h>

#include <lacuna/solvers/matrix/map_run.h>
#include <lacuna/support/error.h>

#include <fmt/format.h>

namespace lacuna {
namespace {

using Kind = ParameterSpec::Kind;

bool goesToLimit(const Parameters& parameters) {
    return parameters.is("to-limit", "on");
}

} // namespace

SolverSpec paperSolver(SolverSpec solver, const StoppingDefaults& defaults, MatrixMethod tuned,
                       PublishedVariant published, PublishedMethod toLimit) {
    const auto goOn = [toLimit = std::move(toLimit)](LowRankRun& run) {
        constexpr int timesAsMany = 5;
        run.renewIterations(timesAsMany);
        run.summary().notes.clear();
        return toLimit(run);
    };
    solver = wholeMatrixSolver(std::move(solver), defaults,
                               [goOn, tuned = std::move(tuned), method = published.method](MatrixRun& run) {
                                   const StopCriterion criterion = run.returnToBest(
                                       isPublished(run.parameters()) ? method(run) : tuned(run));
                                   if (!goesToLimit(run.parameters()))
                                       return criterion;
                                   run.takeInHeldOut();
                                   return goOn(run);
                               });
    solver.parameters.push_back(
        {.name = "variant",
         .label = "Variant",
         .help = "tuned takes its constants from the data. published is the algorithm as it is "
                 "printed, with the paper's constants, start and stopping test.",
         .kind = Kind::Choice,
         .defaultValue = "tuned",
         .choices = {"tuned", "published"}});
    solver.parameters.push_back(
        {.name = "to-limit",
         .label = "To the limit",
         .help = "Once the solver has ended, hold its penalty and go on to a stationary point, "
                 "where the lower bounds are proven.",
         .kind = Kind::Choice,
         .defaultValue = "off",
         .choices = {"off", "on"}});
    for (ParameterSpec& spec : published.parameters)
        solver.parameters.emplace_back(std::move(spec)).variant = "published";
    solver.publishedDefaults = {{"tolerance", published.tolerance},
                                {"max-iterations", 1.0 * published.iterations}};
    solver.recover = [=, id = solver.id, method = published.method, checkLoss = published.checkLoss](
                         const RecoveryProblem& problem, const Parameters& parameters,
                         const RecoveryObserver& observer, const std::stop_token& stop) {
        if (problem.loss && !checkLoss)
            throw UsageError(id + " is for least squares, and takes no other loss");
        if (problem.loss && !problem.loss->evaluate)
            throw UsageError("the loss has no function to evaluate it");
        if (problem.loss)
            checkLoss(*problem.loss);
        return runOnMap(problem, parameters, observer, stop, [&](LowRankRun& run) {
            const StopCriterion criterion = method(run);
            return goesToLimit(parameters) ? goOn(run) : criterion;
        });
    };
    return solver;
}

ParameterSpec paperConstant(std::string name, std::string label, std::string help, double value, Range range,
                            Kind kind) {
    const bool wide = range.low > 0 && range.high > 50 * range.low;
    return {std::move(name),
            std::move(label),
            std::move(help),
            kind,
            range.low,
            range.high,
            wide ? Scale::Log : Scale::Linear,
            value};
}

ParameterSpec seedParameter() {
    return paperConstant("seed", "Seed of the start", "It draws the random first point.", 1, {0, 1e9},
                         Kind::Integer);
}

linalg::Matrix randomStart(const LowRankRun& run, const std::function<double(Random&)>& entry) {
    // Simulated damage and random matrices draw from other streams of the same seeds.
    Random random(run.parameters().integer("seed"), 1ULL << 43);
    linalg::Matrix start(run.measurements().rows(), run.measurements().columns());
    for (linalg::Index column = 0; column < start.cols(); ++column) {
        linalg::throwIfStopped(run.stop());
        for (double& value : start.col(column))
            value = entry(random);
    }
    return start;
}

void requireNoDivergence(const LowRankRun& run, double firstMisfit) {
    constexpr double mostGrowth = 1e6;
    if (run.misfit() > mostGrowth * std::max(run.dataNorm(), firstMisfit))
        throw Error(fmt::format(
            "it diverges at these settings; after {} iterations the misfit is {:.1e} times the data",
            run.iteration() + 1, run.misfit() / run.dataNorm()));
}

StopCriterion stoppedByPapersTest(LowRankRun& run, bool stationary) {
    if (run.current().matrix.rank() == 0 && run.misfit() > 0) {
        run.summary().notes.emplace_back("the published variant shrank every singular value to zero: its "
                                         "penalty is too large for the scale of these data");
        return StopCriterion::Stall;
    }
    if (stationary)
        return StopCriterion::Tolerance;
    run.summary().notes.emplace_back(
        "the published variant stalled: it met the paper's stopping test short of a "
        "stationary point, so no bound is claimed");
    return StopCriterion::Stall;
}

} // namespace lacuna

#include <lacuna/solvers/matrix/matrix_run.h>

#include <lacuna/imaging/value_range.h>
#include <lacuna/solvers/matrix/factors.h>
#include <lacuna/support/error.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace lacuna {

namespace {

using Kind = ParameterSpec::Kind;

/// Whether the user has left it to the solver how closely to fit the data.
bool leavesTheFitOpen(const Parameters& parameters) {
    return !isPublished(parameters) &&
           std::ranges::none_of(std::array{"lambda", "rank", "max-rank"},
                                [&](const char* name) { return parameters.isSet(name); });
}

/// The papers' constants are for pictures from 0 to 1, and for other matrices as they are.
double unitFor(const Image& image, const Parameters& parameters, double span) {
    const Metadata& metadata = image.metadata();
    const bool isPlainMatrix =
        isFloating(image.type()) && !metadata.range && !metadata.chosenRange && !metadata.affine;
    return isPublished(parameters) && isPlainMatrix ? 1 : span;
}

} // namespace

MatrixRun::MatrixRun(const InverseProblem& problem, const Parameters& parameters, const RunObserver& observer,
                     const std::stop_token& stop, const Mask& heldOut)
    : MatrixRun(problem, parameters, observer, stop, heldOut,
                valueRange(problem.image, &problem.missing).span()) {}

MatrixRun::MatrixRun(const InverseProblem& problem, const Parameters& parameters, const RunObserver& observer,
                     const std::stop_token& stop, const Mask& heldOut, double span)
    : LowRankRun(std::make_shared<Observations>(problem.image, problem.missing, heldOut,
                                                unitFor(problem.image, parameters, span), stop),
                 parameters, stop, unitFor(problem.image, parameters, span) / span),
      problem_(problem), observer_(observer), noise_(problem.noise.value_or(NoiseLevel())) {
    noise_.sigma /= data().unit();
    noise_.outlierSigma /= data().unit();
}

double MatrixRun::noiseDeviation() const {
    return std::sqrt(std::lerp(noise_.sigma * noise_.sigma, noise_.outlierSigma * noise_.outlierSigma,
                               noise_.outlierRate));
}

bool MatrixRun::hasIterationsLeft() const {
    // One iteration is kept for returnToBest().
    return iterationsLeft() > (validation_.hasWorsened() ? 1 : 0) && !validation_.isOver();
}

double MatrixRun::residualEdge() const {
    return data().noiseEdge(misfit() / std::sqrt(data().count()));
}

double MatrixRun::chanceLevel(double margin) const {
    // In a matrix of very few rows the edge is as large as the whole residual, which would then never fall.
    return std::min(margin * residualEdge(), misfit() / 2);
}

Iterate MatrixRun::flat() const {
    const double mean = data().values().mean();
    return evaluate(
        {linalg::Matrix::Constant(data().rows(), 1, std::copysign(1 / std::sqrt(data().rows()), mean)),
         linalg::Vector::Constant(1, std::abs(mean) * std::sqrt(data().count() / data().ratio())),
         linalg::Matrix::Constant(data().columns(), 1, 1 / std::sqrt(data().columns()))});
}

void MatrixRun::reported() {
    if (data().holdsOut())
        validation_.add(current().matrix, summary(),
                        data().heldOutError(current().matrix) / data().deviation());
    if (problem_.noiseIsEstimate && !isPublished(parameters()))
        reviseNoise();
    if (observer_)
        observer_(
            {.point = {summary().last}, .estimate = [this] { return data().toImage(current().matrix); }});
}

// The estimate that comes with the problem takes all that differs between neighbours for noise. On a matrix
// that is no picture that is the signal too. The residual, allowing for the freedom that the fit has used
// up, is a second upper limit.
void MatrixRun::reviseNoise() {
    const double spare = 1 - data().freedom(current().matrix.rank());
    constexpr double leastSpare = 0.2;
    if (spare < leastSpare)
        return;
    const double limit = misfit() / std::sqrt(spare * data().count());
    if (limit >= noiseDeviation())
        return;
    const double factor = limit / noiseDeviation();
    noise_.sigma *= factor;
    noise_.outlierSigma *= factor;
    summary().noise = {noise_.sigma * data().unit(), noise_.outlierRate, noise_.outlierSigma * data().unit()};
}

bool MatrixRun::hasSettled(double change) const {
    return isWithinTolerance(change) || hasStalled(change);
}

bool MatrixRun::isWithinTolerance(double change) const {
    return change <=
           parameters().real("tolerance") * data().deviation() * std::sqrt(data().count() / data().ratio());
}

// A step lowers the squared misfit by about its own square.
bool MatrixRun::hasStalled(double change) const {
    // When all the values stand clear of the noise the fit is well posed, and worth taking further.
    constexpr int clearFactor = 10;
    constexpr int stallWellPosed = 40;
    constexpr int stallOtherwise = 1000;
    const bool wellPosed = current().matrix.smallest() > clearFactor * residualEdge();
    return change * change <= (wellPosed ? stallWellPosed : stallOtherwise) * parameters().real("tolerance") *
                                  misfit() * misfit();
}

StopCriterion MatrixRun::criterionMet(double change) const {
    return isWithinTolerance(change) ? StopCriterion::Tolerance : StopCriterion::Stall;
}

StopCriterion MatrixRun::returnToBest(StopCriterion criterion) {
    if (!validation_.hasWorsened() || iterationsLeft() == 0)
        return criterion;
    const bool over = validation_.isOver();
    const Validation::Snapshot best = validation_.best();
    moveTo(evaluate(best.matrix));
    summary().derived = best.summary.derived;
    IterationRecord record = best.summary.last;
    record.returnsTo = record.iteration;
    report(std::move(record));
    return over || criterion != StopCriterion::IterationLimit ? StopCriterion::HeldOut : criterion;
}

void MatrixRun::takeInHeldOut() {
    validation_ = {};
    if (data().holdsOut())
        remeasure(
            std::make_shared<Observations>(problem_.image, problem_.missing, Mask(), data().unit(), stop()));
}

Solution MatrixRun::solution(StopCriterion criterion) {
    if (iteration() == 0)
        return {.summary = finish(criterion)};
    return {.image = data().toImage(current().matrix),
            .summary = finish(criterion),
            .factors = std::make_shared<const LowRankFactors>(factorsOf(data().wholeOf(current().matrix)))};
}

SolverSpec wholeMatrixSolver(SolverSpec solver, const StoppingDefaults& defaults, MatrixMethod method) {
    solver.traits.wholeMatrix = true;
    solver.parameters.insert(
        solver.parameters.end(),
        {{"tolerance", "Tolerance", defaults.toleranceHelp, Kind::Real, 1e-12, 0.1, Scale::Log,
          defaults.tolerance},
         {"max-iterations", "Iteration limit", "Stop after this many iterations at the latest.",
          Kind::Integer, 1, 100000, Scale::Log, static_cast<double>(defaults.iterations)},
         {.name = "svd",
          .label = "SVD",
          .help = "auto follows the leading singular vectors from step to step. full takes a dense SVD at "
                  "every step: it is the slow reference.",
          .kind = Kind::Choice,
          .defaultValue = "auto",
          .choices = {"auto", "full"}}});
    solver.solve = [method = std::move(method),
                    overfits = defaults.overfits](const InverseProblem& problem, const Parameters& parameters,
                                                  const RunObserver& observer, const std::stop_token& stop) {
        const bool holdsOut = overfits && leavesTheFitOpen(parameters);
        std::optional<MatrixRun> run;
        try {
            run.emplace(problem, parameters, observer, stop,
                        holdsOut ? chooseHeldOut(problem.image, problem.missing, stop) : Mask());
            return run->solution([&] {
                const linalg::Interruptible interruptible(stop);
                return run->returnToBest(method(*run));
            }());
        } catch (const linalg::Interrupted&) {
            return run ? run->solution(StopCriterion::Cancel)
                       : Solution{.summary = stoppedBy(StopCriterion::Cancel)};
        } catch (const Error& error) {
            return Solution{.summary = stoppedBy(StopCriterion::Failure, {.message = error.what()})};
        }
    };
    return solver;
}

ParameterSpec automaticParameter(std::string name, std::string label, std::string help, double minimum,
                                 double maximum) {
    return {std::move(name),
            std::move(label),
            std::move(help),
            Kind::Real,
            minimum,
            maximum,
            Scale::Log,
            0.0,
            true};
}

ParameterSpec rankParameter(std::string name, std::string label, std::string help) {
    ParameterSpec spec = automaticParameter(std::move(name), std::move(label), std::move(help), 1, 8192);
    spec.kind = Kind::Integer;
    return spec;
}

ParameterSpec lastPenaltyParameter(std::string label, double minimum) {
    return automaticParameter(
        "lambda", std::move(label),
        "The weight of the penalty at the end of the continuation. A larger one gives a lower rank.", minimum,
        1e3);
}

ParameterSpec exponentParameter() {
    return {"p",           "Exponent p", "Near 0 the penalty counts the rank; near 1 it is the nuclear norm.",
            Kind::Real,    0.05,         0.95,
            Scale::Linear, 0.5};
}

} // namespace lacuna

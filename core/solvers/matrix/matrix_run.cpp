#include <lacuna/solvers/matrix/matrix_run.h>

#include <lacuna/support/error.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace lacuna {

namespace {

using Kind = ParameterSpec::Kind;

/// Whether the user has left it to the solver how closely to fit the data.
bool leavesTheFitOpen(const Parameters& parameters) {
    return std::ranges::none_of(std::array{"lambda", "rank", "max-rank"}, [&](const char* name) {
        return parameters.values().contains(name) && parameters.real(name) != 0;
    });
}

} // namespace

MatrixRun::MatrixRun(const InverseProblem& problem, const Parameters& parameters, const RunObserver& observer,
                     const std::stop_token& stop, const Mask& heldOut)
    : problem_(problem), parameters_(parameters), observer_(observer), stop_(stop),
      data_(problem.image, problem.missing, heldOut, stop), dataNorm_(data_.values().norm()),
      misfit_(dataNorm_), noise_(problem.noise.value_or(NoiseLevel())),
      partialSvd_(stop), current_{linalg::LowRank::zero(data_.rows(), data_.columns()), data_.values()} {
    noise_.sigma /= data_.unit();
    noise_.outlierSigma /= data_.unit();
}

double MatrixRun::chosen(const std::string& name, double derived) {
    if (parameters_.real(name) != 0)
        return parameters_.real(name);
    summary_.derived[name] = derived;
    return derived;
}

double MatrixRun::noiseDeviation() const {
    return std::sqrt(std::lerp(noise_.sigma * noise_.sigma, noise_.outlierSigma * noise_.outlierSigma,
                               noise_.outlierRate));
}

bool MatrixRun::hasIterationsLeft() const {
    const int left = parameters_.integer("max-iterations") - iteration();
    // One iteration is kept for returnToBest().
    return left > (validation_.hasWorsened() ? 1 : 0) && !validation_.isOver();
}

double MatrixRun::residualEdge() const {
    return data_.noiseEdge(misfit_ / std::sqrt(data_.count()));
}

double MatrixRun::chanceLevel(double margin) const {
    // In a matrix of very few rows the edge is as large as the whole residual, which would then never fall.
    return std::min(margin * residualEdge(), misfit_ / 2);
}

linalg::LowRank MatrixRun::decompose(const std::vector<linalg::Term>& terms, double step,
                                     const linalg::Vector& direction, const linalg::Wanted& wanted) {
    linalg::throwIfStopped(stop_);
    const linalg::Operator matrix = linalg::sparsePlusLowRank(data_.known(), direction, step, terms);
    if (parameters_.choice("svd") == "auto")
        return partialSvd_.next(matrix, wanted, terms.empty() ? nullptr : terms.front().matrix);
    linalg::LowRank svd = linalg::denseSvd(matrix.toDense());
    const int rank = wanted.among(svd.values);
    return linalg::truncate(std::move(svd), rank);
}

Iterate MatrixRun::evaluate(linalg::LowRank matrix) const {
    linalg::Vector residual = data_.known().gather(matrix);
    residual = data_.values() - residual;
    return {std::move(matrix), std::move(residual)};
}

Iterate MatrixRun::flat() const {
    const double mean = data_.values().mean();
    return evaluate(
        {linalg::Matrix::Constant(data_.rows(), 1, std::copysign(1 / std::sqrt(data_.rows()), mean)),
         linalg::Vector::Constant(1, std::abs(mean) * std::sqrt(data_.count() / data_.ratio())),
         linalg::Matrix::Constant(data_.columns(), 1, 1 / std::sqrt(data_.columns()))});
}

double MatrixRun::advance(Iterate next) {
    const double change = linalg::distance(next.matrix, current_.matrix);
    moveTo(std::move(next));
    return change;
}

void MatrixRun::moveTo(Iterate next) {
    misfit_ = next.residual.norm();
    if (!std::isfinite(misfit_))
        throw Error("the values overflowed");
    current_ = std::move(next);
}

void MatrixRun::report(double objective, std::vector<LowerBound> bounds) {
    if (!std::isfinite(objective))
        throw Error("the values overflowed");
    const linalg::Vector& values = current_.matrix.values;
    summary_.last = {.iteration = iteration() + 1,
                     .objective = objective,
                     .residual = dataNorm_ > 0 ? misfit_ / dataNorm_ : 0,
                     .rank = current_.matrix.rank(),
                     .singularValues = {values.begin(), values.end()},
                     .bounds = std::move(bounds)};
    if (data_.holdsOut())
        validation_.add(current_.matrix, summary_, data_.heldOutError(current_.matrix) / data_.deviation());
    if (problem_.noiseIsEstimate)
        reviseNoise();
    if (observer_)
        observer_({.point = {summary_.last}, .estimate = [this] { return data_.toImage(current_.matrix); }});
    linalg::throwIfStopped(stop_);
}

// The estimate that comes with the problem takes all that differs between neighbours for noise. On a matrix
// that is no picture that is the signal too. The residual, allowing for the freedom that the fit has used
// up, is a second upper limit.
void MatrixRun::reviseNoise() {
    const double spare = 1 - data_.freedom(current_.matrix.rank());
    constexpr double leastSpare = 0.2;
    if (spare < leastSpare)
        return;
    const double limit = misfit_ / std::sqrt(spare * data_.count());
    if (limit >= noiseDeviation())
        return;
    const double factor = limit / noiseDeviation();
    noise_.sigma *= factor;
    noise_.outlierSigma *= factor;
    summary_.noise = {noise_.sigma * data_.unit(), noise_.outlierRate, noise_.outlierSigma * data_.unit()};
}

bool MatrixRun::hasSettled(double change) const {
    return isWithinTolerance(change) || hasStalled(change);
}

bool MatrixRun::isWithinTolerance(double change) const {
    return change <=
           parameters_.real("tolerance") * data_.deviation() * std::sqrt(data_.count() / data_.ratio());
}

// A step lowers the squared misfit by about its own square.
bool MatrixRun::hasStalled(double change) const {
    // When all the values stand clear of the noise the fit is well posed, and worth taking further.
    constexpr int clearFactor = 10;
    constexpr int stallWellPosed = 40;
    constexpr int stallOtherwise = 1000;
    const bool wellPosed = current_.matrix.smallest() > clearFactor * residualEdge();
    return change * change <=
           (wellPosed ? stallWellPosed : stallOtherwise) * parameters_.real("tolerance") * misfit_ * misfit_;
}

StopCriterion MatrixRun::criterionMet(double change) const {
    return isWithinTolerance(change) ? StopCriterion::Tolerance : StopCriterion::Stall;
}

StopCriterion MatrixRun::returnToBest(StopCriterion criterion) {
    if (!validation_.hasWorsened() || iteration() == parameters_.integer("max-iterations"))
        return criterion;
    const bool over = validation_.isOver();
    const Validation::Snapshot best = validation_.best();
    moveTo(evaluate(best.matrix));
    summary_.derived = best.summary.derived;
    report(best.summary.last.objective, best.summary.last.bounds);
    return over || criterion != StopCriterion::IterationLimit ? StopCriterion::HeldOut : criterion;
}

Solution MatrixRun::finish(StopCriterion criterion) {
    if (parameters_.values().contains("rank") && !summary_.derived.contains("rank"))
        chosen("rank", current_.matrix.rank());
    return {iteration() > 0 ? data_.toImage(current_.matrix) : Image(), stoppedBy(criterion, summary_)};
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
            return run->finish(run->returnToBest(method(*run)));
        } catch (const linalg::Interrupted&) {
            return run ? run->finish(StopCriterion::Cancel)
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

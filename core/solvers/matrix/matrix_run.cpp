#include <lacuna/solvers/matrix/matrix_run.h>

#include <lacuna/support/error.h>

#include <cmath>

namespace lacuna {

using Kind = ParameterSpec::Kind;

MatrixRun::MatrixRun(const Problem& problem, const Parameters& parameters, const Observer& observer,
                     const std::stop_token& stop)
    : problem_(problem), parameters_(parameters), observer_(observer), stop_(stop),
      data_(problem.image, problem.missing), dataNorm_(linalg::norm(data_.values())), misfit_(dataNorm_),
      noise_(problem.noise.value_or(NoiseLevel())),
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
    return iteration() < parameters_.integer("max-iterations");
}

double MatrixRun::residualEdge() const {
    return data_.noiseEdge(misfit_ / std::sqrt(data_.count()));
}

linalg::LowRank MatrixRun::decompose(const std::vector<linalg::Term>& terms, double step,
                                     std::span<const double> direction, const linalg::Wanted& wanted) {
    linalg::throwIfStopped(stop_);
    const linalg::Operator matrix = linalg::sparsePlusLowRank(data_.known(), direction, step, terms);
    if (parameters_.choice("svd") == "auto")
        return partialSvd_.next(matrix, wanted);
    linalg::LowRank svd = linalg::denseSvd(matrix.toDense());
    const int rank = wanted.among(svd.values);
    return linalg::truncate(std::move(svd), rank);
}

Iterate MatrixRun::evaluate(linalg::LowRank matrix) const {
    linalg::Vector residual = data_.known().gather(matrix);
    std::ranges::transform(data_.values(), residual, residual.begin(), std::minus());
    return {std::move(matrix), std::move(residual)};
}

void MatrixRun::accept(Iterate next, double objective, std::vector<LowerBound> bounds) {
    misfit_ = linalg::norm(next.residual);
    if (!std::isfinite(misfit_) || !std::isfinite(objective))
        throw Error("the values overflowed");
    current_ = std::move(next);
    summary_.last = {.iteration = iteration() + 1,
                     .objective = objective,
                     .residual = dataNorm_ > 0 ? misfit_ / dataNorm_ : 0,
                     .rank = current_.matrix.rank(),
                     .singularValues = current_.matrix.values,
                     .bounds = std::move(bounds)};
    if (problem_.noiseIsEstimate)
        reviseNoise();
    if (observer_)
        observer_(summary_.last, [this] { return data_.toImage(current_.matrix); });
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
    const double size = data_.deviation() * std::sqrt(data_.count() / data_.ratio());
    return change <= parameters_.real("tolerance") * size || hasStalled(change);
}

// A step lowers the squared misfit by about its own square.
bool MatrixRun::hasStalled(double change) const {
    const linalg::Vector& values = current_.matrix.values;
    // When all the values stand clear of the noise the fit is well posed, and worth taking further.
    const bool wellPosed = !values.empty() && values.back() > 10 * residualEdge();
    return change * change <= (wellPosed ? 40 : 1000) * parameters_.real("tolerance") * misfit_ * misfit_;
}

Solution MatrixRun::finish(StopReason reason) {
    summary_.stopReason = reason;
    return {iteration() > 0 ? data_.toImage(current_.matrix) : Image(), summary_};
}

Solver wholeMatrixSolver(Solver solver, const StoppingDefaults& defaults, MatrixMethod method) {
    solver.wholeMatrix = true;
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
    solver.solve = [method = std::move(method)](const Problem& problem, const Parameters& parameters,
                                                const Observer& observer, const std::stop_token& stop) {
        MatrixRun run(problem, parameters, observer, stop);
        try {
            return run.finish(method(run));
        } catch (const linalg::Interrupted&) {
            return run.finish(StopReason::Cancelled);
        } catch (const Error& error) {
            return Solution{.summary = {.message = error.what()}};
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

ParameterSpec exponentParameter() {
    return {"p",           "Exponent p", "Near 0 the penalty counts the rank; near 1 it is the nuclear norm.",
            Kind::Real,    0.05,         0.95,
            Scale::Linear, 0.5};
}

} // namespace lacuna

#include <lacuna/solvers/papers/ts1.h>

#include <cmath>

namespace lacuna {
namespace {

/// (3.39), for lambda mu.
Tl1Penalty semiAdaptive(const Bracket& bracket, double a) {
    if (bracket.dropped <= a / 2)
        return {a * bracket.dropped / (a + 1), a};
    return {std::pow(a + 2 * bracket.kept, 2) / (8 * (a + 1)), a};
}

StopCriterion minimise(MatrixRun& run) {
    // The threshold may come down to the residual's edge itself.
    constexpr int edgeMargin = 1;
    const double a = run.chosen("a", run.data().noiseEdge(run.data().deviation()));
    return iterateTs1(
        run, [a](const Bracket& bracket) { return semiAdaptive(bracket, a); }, edgeMargin);
}

} // namespace

SolverSpec ts1S1Solver() {
    return ts1Solver(
        {.id = "ts1-s1",
         .label = "TS1-s1",
         .help = "Transformed Schatten-1 thresholding with a fixed shape a. Of the two schemes it is the "
                 "better at finding an unknown rank.",
         .parameters = {automaticParameter(
             "a", "Shape a", "Near 0 the penalty counts the rank; when large it is the nuclear norm.", 1e-3,
             1e4)}},
        minimise);
}

} // namespace lacuna

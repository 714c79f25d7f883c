#pragma once

#include <lacuna/solvers/records.h>

#include <span>
#include <stop_token>

// The papers' problem in its general form: find a matrix X of low rank from linear measurements b = A(X).

namespace lacuna {

/// The map A. A matrix is given row after row.
struct LinearMap {
    using Product = std::function<std::vector<double>(std::span<const double>)>;

    int rows = 0;
    int columns = 0;
    /// A(X), with a number for each measurement, and the matrix A*(y). Both are called on the caller's
    /// thread.
    Product forward;
    Product adjoint;
    /// ||A||, or any larger number. If it is 0, it is found by power iteration.
    double norm = 0;
};

/// A function of the residual b - A(X) that is never negative.
struct Loss {
    /// Returns the value and writes the gradient. For SPG it is a smoothing function with this mu, whose
    /// curvature is at most a constant over mu. The other solvers pass 0.
    std::function<double(std::span<const double> residual, double smoothing, std::span<double> gradient)>
        evaluate;
    /// The Lipschitz constant of the gradient, which IRSVM and NPG need. It is 0 if there is none.
    double smoothness = 0;
    /// For a convex loss, a limit on every entry of the gradient, which SPG needs. It is 0 if there is none.
    double steepness = 0;
};

/// weight ||r||^2.
Loss squaredLoss(double weight = 1);
/// ||r||_1.
Loss absoluteLoss();
/// The sum of r^2 / (2 width) within `width` of zero, and of |r| - width / 2 beyond.
Loss huberLoss(double width);

struct RecoveryProblem {
    LinearMap map;
    std::vector<double> measured;
    /// In place of the paper's. Smajor and TS1 are for least squares alone.
    std::optional<Loss> loss;
};

/// Singular values and bounds are in the units of the matrix.
struct Recovered {
    /// As high as the map has rows. It is empty after a cancel that came before the first iteration.
    Plane matrix;
    LowRankFactors factors;
    Summary summary;
    Trace trace;
};

/// It is called after each iteration, with the means to build the iterate. It may be empty.
using RecoveryObserver = std::function<void(const TracePoint&, const std::function<Plane()>&)>;

} // namespace lacuna

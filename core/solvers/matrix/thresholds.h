#pragma once

// The scalar problems inside the nonconvex solvers: minimise (x - value)^2 / 2 + weight penalty(x) over x >=
// 0.

namespace lacuna {

/// The penalty x^p, with 0 < p < 1.
struct LpPenalty {
    double weight;
    double p;

    /// The penalty whose threshold() is this.
    static LpPenalty withThreshold(double threshold, double p);

    /// The value up to which the minimiser is zero.
    double threshold() const;
    /// The global minimiser.
    double minimiser(double value) const;
    /// The x under which the objective curves downwards, so that it has no minimum there but zero.
    double inflection() const;
};

/// The transformed l1 penalty (a + 1) x / (a + x). Equation numbers are those of Zhang, Yin and Xin.
struct Tl1Penalty {
    double weight; ///< lambda mu
    double a;

    /// The penalty itself, without the weight.
    double operator()(double x) const { return (a + 1) * x / (a + x); }

    /// (3.35): the value up to which the minimiser is zero.
    double threshold() const;
    /// The smallest nonzero minimiser. It is zero up to the critical weight, where thresholding is
    /// continuous.
    double jump() const;
    /// (2.15): the minimiser for a value from the threshold on.
    double pastThreshold(double value) const;
    /// The global minimiser. On the threshold, where two tie, it is the nonzero one.
    double minimiser(double value) const;
};

} // namespace lacuna

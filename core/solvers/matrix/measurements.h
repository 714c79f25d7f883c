#pragma once

#include <lacuna/linalg/operator.h>

namespace lacuna {

/// A linear map A from matrices to q numbers, and the measured numbers b.
class Measurements {
public:
    virtual ~Measurements() = default;

    virtual int rows() const = 0;
    virtual int columns() const = 0;
    virtual const linalg::Vector& values() const = 0;
    /// No less than ||A||.
    virtual double norm() const = 0;

    /// A(X).
    virtual linalg::Vector of(const linalg::LowRank& x) const = 0;
    /// weight A*(y) plus the terms. It refers to y and to the terms' matrices, which must outlive it.
    virtual linalg::Operator adjoint(const linalg::Vector& y, double weight = 1,
                                     const std::vector<linalg::Term>& terms = {}) const = 0;
    /// A(A*(y)), and the y for which that plus shift y is `right`.
    virtual linalg::Vector gram(const linalg::Vector& y) const = 0;
    virtual linalg::Vector solveGram(const linalg::Vector& right, double shift) const = 0;

    int shorterSide() const { return std::min(rows(), columns()); }
    /// q.
    double count() const { return static_cast<double>(values().size()); }
};

} // namespace lacuna

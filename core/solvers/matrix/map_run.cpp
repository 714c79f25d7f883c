#include <lacuna/solvers/matrix/map_run.h>

#include <lacuna/solvers/matrix/factors.h>
#include <lacuna/support/error.h>
#include <lacuna/support/memory.h>
#include <lacuna/support/random.h>
#include <lacuna/support/stopwatch.h>

#include <fmt/format.h>

#include <cmath>

namespace lacuna {
namespace {

using linalg::Matrix;
using linalg::Vector;

Vector drawn(linalg::Index size, Random& random) {
    return Vector::NullaryExpr(size, [&] { return random.normal(); });
}

/// The caller's rows are the columns of the matrix, as an image's are.
class MapMeasurements : public Measurements {
public:
    MapMeasurements(const RecoveryProblem& problem, const std::stop_token& stop)
        : map_(problem.map), values_(Vector::Map(problem.measured.data(), std::ssize(problem.measured))),
          stop_(stop) {
        constexpr double denseCopies = 8;
        if (map_.rows < 1 || map_.columns < 1 || !map_.forward || !map_.adjoint)
            throw Error("the linear map needs a shape, a forward map and an adjoint");
        if (values_.size() == 0 || !values_.allFinite())
            throw Error("there must be at least one measurement, and all must be finite");
        requireMemory(denseCopies * sizeof(double) * map_.rows * map_.columns,
                      fmt::format("recovering a {}x{} matrix", map_.rows, map_.columns));
        checkAdjoint();
        findNorm();
    }

    int rows() const override { return map_.columns; }
    int columns() const override { return map_.rows; }
    const Vector& values() const override { return values_; }
    double norm() const override { return norm_; }

    Vector of(const linalg::LowRank& x) const override { return forward(linalg::toDense(x).reshaped()); }

    linalg::Operator adjoint(const Vector& y, double weight,
                             const std::vector<linalg::Term>& terms) const override {
        Matrix sum = weight * backward(y).reshaped(rows(), columns());
        for (const linalg::Term& term : terms)
            sum += term.weight * linalg::toDense(*term.matrix);
        return linalg::denseOperator(std::move(sum));
    }

    Vector gram(const Vector& y) const override { return forward(backward(y)); }

    /// By conjugate gradients.
    Vector solveGram(const Vector& right, double shift) const override {
        constexpr int mostSteps = 500;
        constexpr double precision = 1e-9;
        Vector solution = Vector::Zero(right.size());
        Vector left = right;
        Vector direction = right;
        for (int step = 0; step < mostSteps && left.norm() > precision * right.norm(); ++step) {
            const Vector image = gram(direction) + shift * direction;
            const double before = left.squaredNorm();
            const double length = before / direction.dot(image);
            solution += length * direction;
            left -= length * image;
            direction = left + left.squaredNorm() / before * direction;
        }
        return solution;
    }

private:
    linalg::Index entries() const { return static_cast<linalg::Index>(map_.rows) * map_.columns; }

    Vector apply(const LinearMap::Product& product, const Vector& given, linalg::Index size,
                 const char* what) const {
        linalg::throwIfStopped(stop_);
        const std::vector<double> result = product({given.data(), static_cast<std::size_t>(given.size())});
        if (std::ssize(result) != size)
            throw Error(
                fmt::format("the {} gives {} numbers, where a {}x{} matrix and {} measurements need {}", what,
                            result.size(), map_.rows, map_.columns, values_.size(), size));
        return Vector::Map(result.data(), size);
    }
    Vector forward(const Vector& x) const { return apply(map_.forward, x, values_.size(), "forward map"); }
    Vector backward(const Vector& y) const { return apply(map_.adjoint, y, entries(), "adjoint"); }

    void checkAdjoint() const {
        // It passes a map that works in single precision.
        constexpr double allowed = 1e-4;
        Random random(1);
        const Vector x = drawn(entries(), random);
        const Vector y = forward(x);
        const double squared = y.squaredNorm();
        if (!(squared > 0) || !std::isfinite(squared))
            throw Error("the forward map gives only zeros, or numbers that are not finite");
        if (const double other = x.dot(backward(y)); !(std::abs(other - squared) <= allowed * squared))
            throw Error(fmt::format(
                "the adjoint is not that of the forward map: <A(X), y> is {:g}, but <X, A*(y)> is {:g}",
                squared, other));
    }

    void findNorm() {
        // Power iteration comes from below, and the steps and the bounds need a number that is not too small.
        constexpr double margin = 1.02;
        constexpr double rounding = 1e-4;
        const int steps = map_.norm > 0 ? 10 : 100;
        Random random(2);
        Vector y = drawn(values_.size(), random);
        for (int step = 0; step < steps; ++step)
            y = gram(y.normalized());
        const double found = std::sqrt(y.norm());
        if (map_.norm != 0 && !(std::isfinite(map_.norm) && map_.norm >= found * (1 - rounding)))
            throw Error(fmt::format("the map's norm is at least {:g}, not {:g}; give 0 to have it found",
                                    found, map_.norm));
        norm_ = map_.norm > 0 ? map_.norm : margin * found;
    }

    const LinearMap& map_;
    Vector values_;
    std::stop_token stop_;
    double norm_ = 0;
};

class MapRun : public LowRankRun {
public:
    MapRun(const RecoveryProblem& problem, const Parameters& parameters, const RecoveryObserver& observer,
           const std::stop_token& stop)
        : LowRankRun(std::make_shared<MapMeasurements>(problem, stop), parameters, stop, 1, problem.loss),
          observer_(observer) {}

    Recovered result(StopCriterion criterion) {
        if (iteration() == 0)
            return {.summary = finish(criterion)};
        return {dense(), factorsOf(current().matrix), finish(criterion), std::move(trace_)};
    }

private:
    Plane dense() const {
        const Matrix matrix = linalg::toDense(current().matrix);
        Plane plane({measurements().rows(), measurements().columns()});
        std::ranges::copy(linalg::entries(matrix), &plane[0]);
        return plane;
    }

    void reported() override {
        const TracePoint& point = trace_.emplace_back(TracePoint{summary().last, clock_.seconds()});
        if (observer_)
            observer_(point, [this] { return dense(); });
        clock_.resumeFrom(point.seconds);
    }

    const RecoveryObserver& observer_;
    Stopwatch clock_;
    Trace trace_;
};

} // namespace

Recovered runOnMap(const RecoveryProblem& problem, const Parameters& parameters,
                   const RecoveryObserver& observer, const std::stop_token& stop,
                   const std::function<StopCriterion(LowRankRun&)>& method) {
    std::optional<MapRun> run;
    try {
        run.emplace(problem, parameters, observer, stop);
        return run->result([&] {
            const linalg::Interruptible interruptible(stop);
            return method(*run);
        }());
    } catch (const linalg::Interrupted&) {
        return run ? run->result(StopCriterion::Cancel)
                   : Recovered{.summary = stoppedBy(StopCriterion::Cancel)};
    }
}

} // namespace lacuna

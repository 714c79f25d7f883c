#pragma once

#include <lacuna/imaging/image.h>
#include <lacuna/solvers/matrix/measurements.h>

#include <stop_token>

namespace lacuna {

/// The known pixels of an image as entries of one matrix. The channels of a colour image
/// lie side by side. Low rank says nothing about a row or column with no known pixel, so those are left out
/// of the matrix and interpolated from their neighbours afterwards.
class Observations final : public Measurements {
public:
    /// Refers to the image, which must outlive it. The known pixels in `heldOut`, which may be empty, are
    /// kept apart. Values are divided by `unit`. Throws linalg::Interrupted after a cancel.
    Observations(const Image& image, const Mask& missing, const Mask& heldOut, double unit,
                 const std::stop_token& stop = {});

    /// The set Omega and the values b on it.
    const linalg::Sampling& known() const { return known_; }
    const linalg::Vector& values() const override { return values_; }
    bool holdsOut() const { return heldOut_.size() > 0; }
    /// The root mean square of b - X on the held-out entries.
    double heldOutError(const linalg::LowRank& estimate) const;

    int rows() const override { return known_.rows(); }
    int columns() const override { return known_.columns(); }
    double norm() const override { return 1; }
    linalg::Vector of(const linalg::LowRank& x) const override { return known_.gather(x); }
    linalg::Operator adjoint(const linalg::Vector& y, double weight,
                             const std::vector<linalg::Term>& terms) const override {
        return linalg::sparsePlusLowRank(known_, y, weight, terms);
    }
    linalg::Vector gram(const linalg::Vector& y) const override { return y; }
    linalg::Vector solveGram(const linalg::Vector& right, double shift) const override {
        return right / (1 + shift);
    }
    /// The sampling ratio q / mn.
    double ratio() const { return count() / rows() / columns(); }

    /// The real value of 1.
    double unit() const { return unit_; }
    /// The standard deviation of the values, or their size if they are all alike. It is never zero, and
    /// every constant that depends on the data's scale is a multiple of it.
    double deviation() const { return deviation_; }

    /// The largest singular value to expect of independent noise of this deviation on the known entries.
    double noiseEdge(double sigma) const;
    /// The degrees of freedom of a matrix of this rank, as a share of q. Past 1 the data cannot determine it.
    /// A blank margin, as around an MRI slice, determines nothing and is not counted.
    double freedom(int rank) const;
    /// The largest rank, at least 1, whose freedom() is within `share`.
    int rankAtFreedom(double share) const;

    /// An estimate of the matrix, in the image's layout, type and real values.
    Image toImage(const linalg::LowRank& estimate) const;
    /// The same as factors, with the rows and columns that the matrix leaves out.
    linalg::LowRank wholeOf(const linalg::LowRank& estimate) const;

private:
    const Image& image_;
    /// The image's columns and rows that have a known pixel.
    std::vector<int> xs_;
    std::vector<int> ys_;
    linalg::Sampling known_;
    linalg::Vector values_;
    linalg::Sampling heldOut_;
    linalg::Vector heldOutValues_;
    double unit_;
    double deviation_ = 1;
    double busyRows_ = 1;
    double busyColumns_ = 1;
};

} // namespace lacuna

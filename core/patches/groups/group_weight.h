#pragma once

#include <lacuna/patches/groups/matching.h>

namespace lacuna::patches {

/// The least that a covariance gets on its diagonal, as a share of its trace. Single precision cannot invert
/// a matrix whose condition number is much above 1e5.
constexpr float leastShift = 4e-6F;

/// The floats in a row that holds one patch of `order` voxels.
int rowWidth(int order);

/// Forms a group's weight matrix. It keeps scratch space, so each thread needs its own.
class GroupWeigher {
public:
    /// Takes the group's patches, less their mean, and their covariance C, averaged over the channels.
    void load(const Tile& tile, const Group& group, const PatchShape& shape);

    /// The centred patches of a channel, a row each.
    const float* patches(int channel) const { return patches_.data() + channel * count_ * width_; }

    /// Writes W = ε^-p (C + ε²I)^(p/2 - 1), a row for each pixel of a patch. Returns the penalty that W
    /// majorises: the mean of the eigenvalues of (C + ε²I)^(p/2), or of log(C + ε²I) for p = 0. Call it
    /// once for each load().
    double weigh(const Grouping& grouping, float* matrix);

private:
    /// Writes `factor` (C + shift I)^-1, and returns log det(C + shift I). It uses up `lower`, which holds C.
    double resolvent(Buffer& lower, double shift, double factor, float* matrix) const;
    void fractionalPower(double shift, double power, double factor, float* matrix);

    int order_ = 0;
    int width_ = 0;
    int count_ = 0;
    float trace_ = 0;
    Buffer patches_;
    Buffer weights_;
    Buffer scratch_;
    /// The lower triangle of C, and a copy to use up.
    Buffer covariance_;
    Buffer spare_;
};

} // namespace lacuna::patches

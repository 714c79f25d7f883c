#pragma once

#include <lacuna/series/stack.h>

namespace lacuna::series {

/// Takes a voxel's time course for a draw from one Gaussian, which it learns by expectation maximisation.
class CourseModel {
public:
    /// Missing samples are NaN. Every frame has a known one.
    CourseModel(const Stack& stack, const Mask& live, const std::stop_token& stop);

    /// Replaces each NaN by its mean, given the voxel's known frames.
    void impute(Stack& stack, const std::stop_token& stop) const;

    /// By how much each voxel of a frame differs from what the other frames predict.
    Grid<float> surpriseIn(const Stack& stack, Index frame, const std::stop_token& stop) const;

private:
    /// Imputes the columns, and adds the covariance of what it filled in to `uncertainty` if that is set.
    void complete(Matrix& courses, Matrix* uncertainty, const std::stop_token& stop) const;

    Vector mean_;
    Matrix precision_;
};

/// The weights on a stack's rows that give a frame which is wholly lost. `times` has each row's place in the
/// series. They are learnt from how the other frames follow from their own neighbours in time.
Vector weightsForLostFrame(const Components& components, const std::vector<int>& times, int lost);

} // namespace lacuna::series

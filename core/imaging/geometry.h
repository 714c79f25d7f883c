#pragma once

// Eigen's views of the plain arrays that hold places and affines. For sources only.

#include <lacuna/imaging/metadata.h>
#include <lacuna/imaging/vector3.h>
#include <lacuna/support/eigen.h>

#include <eigen3/Eigen/Geometry>

namespace lacuna {

using AffineMatrix = Eigen::Matrix<double, 3, 4, Eigen::RowMajor>;
static_assert(sizeof(Affine) == sizeof(AffineMatrix));

inline Eigen::Map<const Eigen::Vector3d> mapped(const Vector3& vector) {
    return Eigen::Map<const Eigen::Vector3d>(vector.data());
}

inline Eigen::Map<const AffineMatrix> mapped(const Affine& affine) {
    return Eigen::Map<const AffineMatrix>(reinterpret_cast<const double*>(&affine));
}

inline Eigen::Map<AffineMatrix> mapped(Affine& affine) {
    return Eigen::Map<AffineMatrix>(reinterpret_cast<double*>(&affine));
}

inline Vector3 toVector3(const Eigen::Vector3d& vector) {
    return {vector.x(), vector.y(), vector.z()};
}

} // namespace lacuna

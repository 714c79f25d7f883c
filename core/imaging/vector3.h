#pragma once

#include <array>

namespace lacuna {

/// Plain storage, so that headers can hold one without Eigen. See geometry.h for longer formulas.
using Vector3 = std::array<double, 3>;

double dot(const Vector3& u, const Vector3& v);
Vector3 cross(const Vector3& u, const Vector3& v);
/// u + factor * v
Vector3 plus(const Vector3& u, double factor, const Vector3& v);

} // namespace lacuna

#pragma once

#include <array>

namespace lacuna {

using Vector3 = std::array<double, 3>;

inline double dot(const Vector3& u, const Vector3& v) {
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
}

inline Vector3 cross(const Vector3& u, const Vector3& v) {
    return {u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]};
}

/// u + factor * v
inline Vector3 plus(const Vector3& u, double factor, const Vector3& v) {
    return {u[0] + factor * v[0], u[1] + factor * v[1], u[2] + factor * v[2]};
}

} // namespace lacuna

#include <lacuna/imaging/vector3.h>

#include <lacuna/imaging/geometry.h>

namespace lacuna {

double dot(const Vector3& u, const Vector3& v) {
    return mapped(u).dot(mapped(v));
}

Vector3 cross(const Vector3& u, const Vector3& v) {
    return toVector3(mapped(u).cross(mapped(v)));
}

Vector3 plus(const Vector3& u, double factor, const Vector3& v) {
    return toVector3(mapped(u) + factor * mapped(v));
}

} // namespace lacuna

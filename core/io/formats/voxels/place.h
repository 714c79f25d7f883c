#pragma once

#include <lacuna/imaging/image.h>
#include <lacuna/imaging/vector3.h>

// Between an affine and the directions, lengths and origin that headers give.

namespace lacuna {

/// The step along an axis, or for 3 the origin.
Vector3 columnOf(const Affine& affine, int column);
double lengthOf(const Vector3& vector);
/// It is zero if the vector is.
Vector3 unitAlong(const Vector3& vector);

/// `steps` has the direction and length of each axis. Two get a third, of length 1, across them.
Affine affineOf(std::vector<Vector3> steps, const Vector3& origin);

/// Sets that affine, and the spacing by it.
void setPlace(Metadata& metadata, const std::vector<Vector3>& steps, const Vector3& origin);

/// Whether a picture lies where ITK puts one that has no place: upright, with its corner at the origin.
bool isPlainPicture(const Affine& affine);

/// From an affine whose axes point right, anterior and superior to one whose axes point left, posterior and
/// superior, or back.
Affine otherBodyAxes(Affine affine);

/// A picture that has a place in space as its file had it, before it was turned upright; or else nothing.
std::optional<Image> unturned(const Image& image);

} // namespace lacuna

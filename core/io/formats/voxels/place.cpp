#include <lacuna/io/formats/voxels/place.h>

#include <lacuna/imaging/geometry.h>
#include <lacuna/imaging/rearrange.h>

namespace lacuna {

Vector3 columnOf(const Affine& affine, int column) {
    return toVector3(mapped(affine).col(column));
}

double lengthOf(const Vector3& vector) {
    return mapped(vector).norm();
}

Vector3 unitAlong(const Vector3& vector) {
    return toVector3(mapped(vector).normalized());
}

Affine affineOf(std::vector<Vector3> steps, const Vector3& origin) {
    if (steps.size() == 2)
        steps.push_back(unitAlong(cross(steps[0], steps[1])));
    Affine affine = {};
    mapped(affine) << mapped(steps.at(0)), mapped(steps.at(1)), mapped(steps.at(2)), mapped(origin);
    return affine;
}

void setPlace(Metadata& metadata, const std::vector<Vector3>& steps, const Vector3& origin) {
    metadata.affine = affineOf(steps, origin);
    metadata.spacing = toVector3(mapped(*metadata.affine).leftCols<3>().colwise().norm().transpose());
    metadata.spacingInMillimetres = true;
}

bool isPlainPicture(const Affine& affine) {
    return affine[0][0] < 0 && affine[1][1] < 0 && affine[0][1] == 0 && affine[1][0] == 0 &&
           affine[0][3] == 0 && affine[1][3] == 0;
}

Affine otherBodyAxes(Affine affine) {
    // Unlike a minus sign, this makes no negative zero.
    mapped(affine).topRows<2>() = 0 - mapped(affine).topRows<2>().array();
    return affine;
}

std::optional<Image> unturned(const Image& image) {
    const Metadata& metadata = image.metadata();
    if (!metadata.affine || metadata.turn == Turn())
        return std::nullopt;
    return turned(image, inverse(metadata.turn));
}

} // namespace lacuna

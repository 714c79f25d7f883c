#include <lacuna/io/formats/voxels/place.h>

#include <lacuna/imaging/rearrange.h>

#include <cmath>

namespace lacuna {

Vector3 columnOf(const Affine& affine, int column) {
    return {affine[0][column], affine[1][column], affine[2][column]};
}

double lengthOf(const Vector3& vector) {
    return std::sqrt(dot(vector, vector));
}

Vector3 unitAlong(const Vector3& vector) {
    const double length = lengthOf(vector);
    return length > 0 ? Vector3{vector[0] / length, vector[1] / length, vector[2] / length} : Vector3();
}

void setPlace(Metadata& metadata, std::vector<Vector3> steps, const Vector3& origin) {
    if (steps.size() == 2)
        steps.push_back(unitAlong(cross(steps[0], steps[1])));
    Affine& affine = metadata.affine.emplace();
    for (int i = 0; i < 3; ++i) {
        affine[i] = {steps.at(0)[i], steps.at(1)[i], steps.at(2)[i], origin[i]};
        metadata.spacing[i] = lengthOf(steps[i]);
    }
    metadata.spacingInMillimetres = true;
}

bool isPlainPicture(const Affine& affine) {
    return affine[0][0] < 0 && affine[1][1] < 0 && affine[0][1] == 0 && affine[1][0] == 0 &&
           affine[0][3] == 0 && affine[1][3] == 0;
}

Affine otherBodyAxes(Affine affine) {
    for (const int row : {0, 1}) {
        // Unlike a minus sign, this makes no negative zero.
        for (double& value : affine[row])
            value = 0 - value;
    }
    return affine;
}

std::optional<Image> unturned(const Image& image) {
    const Metadata& metadata = image.metadata();
    if (!metadata.affine || metadata.turn == Turn())
        return std::nullopt;
    return turned(image, inverse(metadata.turn));
}

} // namespace lacuna

#include <lacuna/imaging/slices.h>

#include <lacuna/imaging/geometry.h>
#include <lacuna/imaging/rearrange.h>
#include <lacuna/support/names.h>

#include <fmt/format.h>

#include <cmath>

namespace lacuna {
namespace {

constexpr Names<Axis, 3> axisNames{"the axis", {"x", "y", "z"}};

/// The two axes within a slice, in the file's order, and then the axis across it.
Eigen::Vector3d direction(const Affine& affine, int axis, bool backwards = false) {
    return (backwards ? -1.0 : 1.0) * mapped(affine).col(axis).normalized();
}

int nearestBodyAxis(const Eigen::Vector3d& vector) {
    int nearest = 2;
    for (const int axis : {1, 0})
        nearest = std::abs(vector[axis]) > std::abs(vector[nearest]) ? axis : nearest;
    return nearest;
}

/// 0 for sagittal slices, 1 for coronal and 2 for axial.
int bodyPlane(const Affine& affine, Axis axis) {
    const std::array<int, 3> axes = sliceAxes(axis);
    return nearestBodyAxis(direction(affine, axes[0]).cross(direction(affine, axes[1])));
}

Affine sliceAffine(const Affine& affine, Axis axis, int index) {
    const std::array<int, 3> axes = sliceAxes(axis);
    Affine result = affine;
    for (int i = 0; i < 3; ++i)
        mapped(result).col(i) = mapped(affine).col(axes.at(i));
    mapped(result).col(3) += index * mapped(affine).col(axes[2]);
    return result;
}

/// A 2-D image is the right way up already.
Turn turnOf(const Image& image, Axis axis) {
    return image.extent().isVolume() ? uprightTurn(image.metadata(), axis) : Turn();
}

/// What lies between the file's order and the slice as it is shown.
Turn shownTurn(const Image& image, Axis axis) {
    return image.extent().isVolume() ? uprightTurn(image.metadata(), axis) : image.metadata().turn;
}

Walk sliceWalk(const Image& volume, Axis axis, int index) {
    const int count = sliceCount(volume.extent(), axis);
    if (index < 0 || index >= count)
        throw Error(fmt::format("there is no slice {}: the slices across {} are 0 to {}", index,
                                toString(axis), count - 1));
    const Walk whole = plainWalk(volume.extent());
    const std::array<int, 3> axes = sliceAxes(axis);
    const Extent extent{sliceCount(whole.extent, static_cast<Axis>(axes[0])),
                        sliceCount(whole.extent, static_cast<Axis>(axes[1]))};
    return turned({extent, index * whole.steps[axes[2]], {whole.steps[axes[0]], whole.steps[axes[1]], 0}},
                  turnOf(volume, axis));
}

void requireFit(const Extent& given, const Extent& needed) {
    if (given != needed)
        throw Error(fmt::format("the size is {} where {} is needed", toString(given), toString(needed)));
}

bool isPicture(const Metadata& metadata) {
    const bool isByVoxel = metadata.indexedXFirst && !metadata.nifti;
    return !metadata.affine && metadata.convention == Convention::RowsDown && !isByVoxel;
}

std::optional<Walk> volumeFit(const Image& other, const Image& image) {
    const Walk walk = plainWalk(other.extent());
    if (!image.extent().isVolume())
        return std::nullopt;
    if (other.metadata().convention == Convention::Matrix && !image.metadata().indexedXFirst)
        return reversed(walk);
    // Raw data is in the order of a scanner's file, not the way up that pictures are.
    const bool byPicture =
        isPicture(other.metadata()) || (isPicture(image.metadata()) && image.metadata().format != "raw");
    if (!byPicture)
        return walk;
    return turned(turned(walk, shownTurn(other, Axis::Z)), inverse(shownTurn(image, Axis::Z)));
}

/// A 2-D file fits as it is shown, unless both files are indexed by voxel and lie in the same plane.
std::optional<Walk> planeFit(const Image& other, const Image& image) {
    const Metadata& from = other.metadata();
    const Metadata& to = image.metadata();
    const bool arrayIsByVoxel = to.nifti && to.nifti->dimensions == 2;
    const bool byVoxel =
        from.indexedXFirst ? !isPicture(from) : from.convention == Convention::Matrix && arrayIsByVoxel;
    const bool otherPlane = image.extent().isVolume() && from.affine && to.affine &&
                            bodyPlane(*from.affine, Axis::Z) != bodyPlane(*to.affine, Axis::Z);
    if (!byVoxel || otherPlane || !(to.indexedXFirst || to.affine))
        return std::nullopt;
    return turned(turned(plainWalk(other.extent()), inverse(from.turn)), shownTurn(image, Axis::Z));
}

} // namespace

std::array<int, 3> sliceAxes(Axis axis) {
    return {axis == Axis::X ? 1 : 0, axis == Axis::Z ? 1 : 2, static_cast<int>(axis)};
}

std::string_view toString(Axis axis) {
    return axisNames.of(axis);
}

Axis parseAxis(std::string_view name) {
    return axisNames.parse(name);
}

int sliceCount(const Extent& extent, Axis axis) {
    return std::array{extent.width, extent.height, extent.depth}.at(static_cast<std::size_t>(axis));
}

Turn uprightTurn(const Metadata& volume, Axis axis) {
    if (!volume.affine)
        return {.transpose = volume.convention == Convention::Matrix,
                .mirrorY = volume.convention == Convention::RowsUp};
    // Anterior is up in an axial slice and superior in the others. Left and right stay as they are stored.
    const int up = bodyPlane(*volume.affine, axis) == 2 ? 1 : 2;
    const double first = direction(*volume.affine, sliceAxes(axis)[0])[up];
    const double second = direction(*volume.affine, sliceAxes(axis)[1])[up];
    const bool transpose = std::abs(first) > std::abs(second);
    return {.transpose = transpose, .mirrorY = (transpose ? first : second) > 0};
}

Image extractSlice(const Image& volume, Axis axis, int index) {
    Image slice = gather(volume, sliceWalk(volume, axis, index));
    if (!volume.extent().isVolume())
        return slice;
    Metadata& metadata = slice.metadata();
    metadata.turn = turnOf(volume, axis);
    metadata.indexedXFirst = false;
    // A place on the map is that of each page, which this slice cuts through.
    if (axis != Axis::Z)
        metadata.carried.set(Carried::GeoTiff, {});
    std::array<int, 3> axes = sliceAxes(axis);
    if (metadata.turn.transpose)
        std::swap(axes[0], axes[1]);
    for (int i = 0; i < 3; ++i)
        metadata.spacing[i] = volume.metadata().spacing[axes[i]];
    if (metadata.affine)
        metadata.affine = sliceAffine(*metadata.affine, axis, index);
    if (metadata.nifti)
        metadata.nifti->qform = sliceAffine(metadata.nifti->qform, axis, index);
    return slice;
}

Mask extractSlice(const Mask& mask, const Image& volume, Axis axis, int index) {
    requireFit(mask.extent(), volume.extent());
    const Walk walk = sliceWalk(volume, axis, index);
    Mask slice(walk.extent);
    copyAlong(std::as_bytes(mask.values()).data(), walk, std::as_writable_bytes(slice.values()).data(),
              plainWalk(walk.extent), 1);
    return slice;
}

void insertSlice(Image& volume, Axis axis, int index, const Image& slice) {
    const Walk walk = sliceWalk(volume, axis, index);
    requireFit(slice.extent(), walk.extent);
    if (slice.type() != volume.type() || slice.channels() != volume.channels())
        throw Error("the slice does not have the volume's sample type and channels");
    for (int channel = 0; channel < std::min(volume.storedChannels(), slice.storedChannels()); ++channel)
        copyAlong(slice.bytes(channel).data(), plainWalk(walk.extent), volume.bytes(channel).data(), walk,
                  sampleSize(volume.type()));
}

void insertSlice(Mask& mask, const Image& volume, Axis axis, int index, const Mask& slice) {
    const Walk walk = sliceWalk(volume, axis, index);
    requireFit(mask.extent(), volume.extent());
    requireFit(slice.extent(), walk.extent);
    copyAlong(std::as_bytes(slice.values()).data(), plainWalk(walk.extent),
              std::as_writable_bytes(mask.values()).data(), walk, 1);
}

Image inAxesOf(const Image& other, const Image& image) {
    const Metadata& to = image.metadata();
    const std::optional<Walk> walk =
        other.extent().isVolume() ? volumeFit(other, image) : planeFit(other, image);
    if (!walk)
        return other;
    Image fitted = gather(other, *walk);
    fitted.metadata().affine = to.affine;
    fitted.metadata().convention = to.convention;
    fitted.metadata().turn = other.extent().isVolume() ? Turn() : shownTurn(image, Axis::Z);
    fitted.metadata().indexedXFirst = to.indexedXFirst;
    return fitted;
}

SliceLabels sliceLabels(const Image& volume, Axis axis) {
    const Metadata& metadata = volume.metadata();
    if (!metadata.affine)
        return {};
    const Turn turn = shownTurn(volume, axis);
    const auto letter = [&](int edgeAxis, bool backwards) {
        const Eigen::Vector3d vector = direction(*metadata.affine, sliceAxes(axis)[edgeAxis], backwards);
        const int nearest = nearestBodyAxis(vector);
        return std::string(1, (vector[nearest] > 0 ? "RAS" : "LPI")[nearest]);
    };
    const int across = turn.transpose ? 1 : 0;
    return {std::array{"sagittal", "coronal", "axial"}.at(bodyPlane(*metadata.affine, axis)),
            letter(across, !turn.mirrorX), letter(across, turn.mirrorX), letter(1 - across, !turn.mirrorY),
            letter(1 - across, turn.mirrorY)};
}

} // namespace lacuna

#include <lacuna/io/masks/placement.h>

#include <lacuna/imaging/box.h>
#include <lacuna/imaging/geometry.h>
#include <lacuna/imaging/rearrange.h>
#include <lacuna/imaging/slices.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/io/formats/tiff/geo.h>
#include <lacuna/support/error.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace lacuna {
namespace {

using Map = Eigen::Affine3d;
using Position = Eigen::Vector3d;

/// In voxels, over a whole image. Headers hold single precision, or a few decimals.
constexpr double sameVoxel = 0.05;

Position positionOf(Voxel at) {
    return {static_cast<double>(at.x), static_cast<double>(at.y), static_cast<double>(at.z)};
}

/// The voxel that holds a position, if the extent has it.
std::optional<Voxel> voxelAt(const Position& position, const Extent& extent) {
    for (int axis = 0; axis < 3; ++axis) {
        if (!(position[axis] >= -0.5 && position[axis] + 0.5 < sidesOf(extent)[axis]))
            return std::nullopt;
    }
    return eachAxis([&](int axis) { return static_cast<int>(std::floor(position[axis] + 0.5)); });
}

Voxel cornerOf(Voxel last, int number) {
    return eachAxis([&](int axis) { return (number >> axis & 1) * last[axis]; });
}

/// Takes the voxels, as they are held, to the body or else to the map.
std::optional<Map> placeOf(const Image& image) {
    const Metadata& metadata = image.metadata();
    const std::optional<Affine> affine = metadata.affine ? metadata.affine : placeOnMap(metadata);
    if (!affine)
        return std::nullopt;
    Map map = Map::Identity();
    map.affine() = mapped(*affine);
    auto steps = map.linear();
    if (!image.extent().isVolume() && steps.determinant() == 0)
        steps.col(2) = steps.col(0).cross(steps.col(1)).normalized() * metadata.spacing[2];
    if (metadata.turn.transpose)
        steps.col(0).swap(steps.col(1));
    for (int axis = 0; axis < 2; ++axis) {
        if (axis == 0 ? metadata.turn.mirrorX : metadata.turn.mirrorY) {
            map.translation() += steps.col(axis) * (sidesOf(image.extent())[axis] - 1);
            steps.col(axis) *= -1;
        }
    }
    return std::isnormal(steps.determinant()) ? std::optional(map) : std::nullopt;
}

/// Scripts that have no affine at hand give the identity. ITK's has its first two axes the other way.
bool isPlaceholder(const std::optional<Affine>& affine) {
    return affine == Affine{{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}} ||
           affine == Affine{{{-1, 0, 0, 0}, {0, -1, 0, 0}, {0, 0, 1, 0}}};
}

/// Takes the voxels of `from` to those of `to`.
Map between(const Image& from, const Image& to) {
    return placeOf(to).value().inverse() * placeOf(from).value();
}

/// Such as "R -30 to 17, A -55 to -16, S 9 to 32 mm".
std::string placeName(const Image& image) {
    const bool inBody = image.metadata().affine.has_value();
    std::vector<std::string> parts;
    for (int axis = 0; axis < (inBody ? 3 : 2); ++axis) {
        std::array<double, 8> ends = {};
        for (int corner = 0; corner < 8; ++corner)
            ends[corner] =
                (*placeOf(image) * positionOf(cornerOf(sidesOf(image.extent()) - cube(1), corner)))[axis];
        const auto [low, high] = std::ranges::minmax(ends);
        const int digits = inBody ? 5 : 9;
        parts.push_back(
            fmt::format("{} {:.{}g} to {:.{}g}", (inBody ? "RAS" : "xy")[axis], low, digits, high, digits));
    }
    return fmt::format("{} {}", fmt::join(parts, ", "), inBody ? "mm" : "on the map");
}

[[noreturn]] void refusePlace(std::string_view what, const Image& other, const Image& image) {
    throw Error(fmt::format("the {} lies elsewhere in space: it spans {}, but the image spans {}", what,
                            placeName(other), placeName(image)));
}

/// The way through `other` that gives the voxels of `image`, if it has every one.
std::optional<Walk> exactWalk(const Image& other, const Image& image) {
    const Map map = between(image, other);
    const Voxel last = sidesOf(image.extent()) - cube(1);
    const std::optional<Voxel> first = voxelAt(map.translation(), other.extent());
    if (!first)
        return std::nullopt;
    std::array<Voxel, 3> steps = {};
    for (int axis = 0; axis < 3; ++axis) {
        for (int row = 0; row < 3 && last[axis] > 0; ++row)
            steps[axis][row] = static_cast<int>(std::lround(std::clamp(map(row, axis), -1.0, 1.0)));
    }
    for (int corner = 0; corner < 8; ++corner) {
        const Voxel at = cornerOf(last, corner);
        const Voxel there = *first + steps[0] * at.x + steps[1] * at.y + steps[2] * at.z;
        if (!boxOf(other.extent()).holds(there) ||
            !((map * positionOf(at) - positionOf(there)).norm() < sameVoxel))
            return std::nullopt;
    }
    const std::array<std::ptrdiff_t, 3> strides = plainWalk(other.extent()).steps;
    const auto offset = [&](Voxel step) {
        return step.x * strides[0] + step.y * strides[1] + step.z * strides[2];
    };
    return Walk{image.extent(), offset(*first), {offset(steps[0]), offset(steps[1]), offset(steps[2])}};
}

void adoptPlace(Metadata& metadata, const Metadata& model) {
    metadata.spacing = model.spacing;
    metadata.affine = model.affine;
    metadata.convention = model.convention;
    metadata.turn = model.turn;
    metadata.indexedXFirst = model.indexedXFirst;
    metadata.nifti = model.nifti;
}

double interpolated(const Image& image, int channel, const Position& position) {
    const Voxel low = eachAxis([&](int axis) { return static_cast<int>(std::floor(position[axis])); });
    double sum = 0;
    for (int corner = 0; corner < 8; ++corner) {
        const Voxel at = low + cornerOf(cube(1), corner);
        double weight = 1;
        for (int axis = 0; axis < 3; ++axis)
            weight *= 1 - std::abs(position[axis] - at[axis]);
        const Voxel held = boxOf(image.extent()).nearest(at);
        const double value = weight > 0 ? image.at(held.x, held.y, held.z, channel) : 0;
        sum += weight > 0 && image.metadata().isFiller(value) ? NAN : weight * value;
    }
    return sum;
}

} // namespace

std::optional<Image> rearranged(const Image& other, const Image& image, Notes& notes) {
    const Metadata& metadata = other.metadata();
    if (!placeOf(other) || !placeOf(image) ||
        metadata.affine.has_value() != image.metadata().affine.has_value())
        return inAxesOf(other, image);
    if (const int its = coordinateSystem(metadata), ours = coordinateSystem(image.metadata());
        its != 0 && ours != 0 && its != ours)
        throw Error(fmt::format(
            "its coordinates are in EPSG:{}, but the image's are in EPSG:{}; reproject it first", its, ours));
    if (const std::optional<Walk> walk = exactWalk(other, image)) {
        Image laid = gather(other, *walk);
        adoptPlace(laid.metadata(), image.metadata());
        return laid;
    }
    if (!isPlaceholder(metadata.affine))
        return std::nullopt;
    Image laid = inAxesOf(other, image);
    const bool isForEverySlice =
        !laid.extent().isVolume() &&
        std::minmax({laid.width(), laid.height()}) == std::minmax({image.width(), image.height()});
    if (laid.extent() != image.extent() && !isForEverySlice)
        return std::nullopt;
    notes.emplace_back("its affine is the identity, which names no place, so it is laid on voxel by voxel");
    return laid;
}

Mask resampled(const Mask& mask, const Image& other, const Image& image, Notes& notes) {
    const Map toMask = between(image, other);
    const Map toImage = between(other, image);
    Mask laid(image.extent());
    std::size_t covered = 0;
    forVoxels(boxOf(laid.extent()), [&](Voxel at) {
        if (const std::optional<Voxel> there = voxelAt(toMask * positionOf(at), mask.extent())) {
            laid(at) = mask(*there);
            ++covered;
        }
    });
    std::size_t astray = 0;
    forVoxels(boxOf(mask.extent()), [&](Voxel at) {
        if (mask(at) == 0)
            return;
        const Position position = toImage * positionOf(at);
        const std::optional<Voxel> there = voxelAt(position, laid.extent());
        astray += there ? 0 : 1;
        // A middle on the border between two voxels speaks for neither.
        if (there && (position - positionOf(*there)).cwiseAbs().maxCoeff() < 0.5 - sameVoxel)
            laid(*there) = 1;
    });
    const bool holdsImage = 2 * covered > laid.size() && mask.extent() != laid.extent();
    if (countMissing(laid) == 0 && (covered == 0 || (astray > 0 && !holdsImage)))
        refusePlace("mask", other, image);
    notes.push_back(fmt::format("it is laid on by its place in space: it spans {}, and the image {}",
                                placeName(other), placeName(image)));
    if (astray > 0)
        notes.push_back(
            fmt::format("{} of its {} marked voxels lie outside the image", astray, countMissing(mask)));
    return laid;
}

Image resampled(const Image& other, const Image& image, Notes& notes) {
    const Map map = between(image, other);
    Image laid(image.extent(), SampleType::Float64, other.channels());
    laid.metadata().range = valueRange(other);
    laid.metadata().lowIsWhite = other.metadata().lowIsWhite;
    adoptPlace(laid.metadata(), image.metadata());
    Mask covered(image.extent());
    shareRows(boxOf(image.extent()), [&](Voxel start) {
        std::vector<double> row(image.width());
        for (int channel = 0; channel < laid.channels(); ++channel) {
            for (Voxel at = start; at.x < image.width(); ++at.x) {
                const Position position = map * positionOf(at);
                covered(at) = voxelAt(position, other.extent()) ? 1 : 0;
                row[at.x] = covered(at) != 0 ? interpolated(other, channel, position) : NAN;
            }
            laid.write(channel, laid.index(0, start.y, start.z), row);
        }
    });
    const std::size_t count = countMissing(covered);
    if (count == 0)
        refusePlace("reference", other, image);
    notes.push_back(
        fmt::format("it is laid on by its place in space, with linear interpolation, and {} of the "
                    "image's {} voxels are scored",
                    count, covered.size()));
    return laid;
}

} // namespace lacuna

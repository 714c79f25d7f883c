#include <lacuna/pipeline/outside.h>

#include <lacuna/imaging/compose.h>
#include <lacuna/imaging/morphology.h>
#include <lacuna/imaging/rearrange.h>
#include <lacuna/pipeline/registry.h>
#include <lacuna/support/error.h>

#include <deque>

namespace lacuna {
namespace {

constexpr int blockSide = 16;
/// About a patch: no patch that touches a hole then holds padding.
constexpr Voxel pictureRim{8, 8, 0};
constexpr Voxel volumeRim = cube(4);

/// The mean of the known pixels in each block, or else that of the nearest block that has any.
Plane blockLevels(const Image& image, int channel, const Mask& missing) {
    const Box blocks{{}, (sidesOf(image.extent()) + cube(blockSide - 1)) / blockSide};
    Plane levels(blocks.extent());
    Grid<int> counts(blocks.extent());
    std::vector<double> row(image.width());
    forRows(boxOf(image.extent()), [&](Voxel at) {
        image.read(channel, image.index(0, at.y, at.z), row);
        for (; at.x < image.width(); ++at.x) {
            const Voxel block = at / blockSide;
            if (missing(at) == 0)
                levels(block) += (row[at.x] - levels(block)) / ++counts(block);
        }
    });
    std::deque<Voxel> front;
    forVoxels(blocks, [&](Voxel block) {
        if (counts(block) > 0)
            front.push_back(block);
    });
    for (; !front.empty(); front.pop_front()) {
        for (int way = 0; way < 6; ++way) {
            Voxel next = front.front();
            next[way / 2] += way % 2 * 2 - 1;
            if (blocks.holds(next) && counts(next) == 0) {
                counts(next) = 1;
                levels(next) = levels(front.front());
                front.push_back(next);
            }
        }
    }
    return levels;
}

Image withPadding(const Scene& scene) {
    Image image = *scene.damaged;
    std::vector<double> row(image.width());
    for (int channel = 0; channel < image.channels(); ++channel) {
        const Plane levels = blockLevels(*scene.damaged, channel, *scene.missing);
        forRows(boxOf(image.extent()), [&](Voxel at) {
            for (; at.x < image.width(); ++at.x)
                row[at.x] = levels(at / blockSide);
            image.write(channel, image.index(0, at.y, at.z), row);
        });
    }
    copyKnown(*scene.damaged, *scene.outside, image);
    return image;
}

/// What the solver is to fill.
Mask holesAndRims(const Scene& scene, const Recipe& recipe) {
    const Mask& outside = *scene.outside;
    Mask holes = holesOf(scene);
    const int across = static_cast<int>(outside.extent().isVolume() ? recipe.axis : Axis::Z);
    std::vector<std::uint8_t> hasInside(sidesOf(outside.extent())[across]);
    std::vector<std::uint8_t> hasData(hasInside.size());
    forVoxels(boxOf(outside.extent()), [&](Voxel at) {
        hasInside[at[across]] |= outside(at) ^ 1;
        hasData[at[across]] |= (*scene.missing)(at) ^ 1;
    });
    if (countMissing(holes) == 0 && recipe.denoise.mode == Denoise::Mode::Off)
        return holes;
    // A solver of whole matrices would fit the padding anywhere, and takes no longer for more holes. A lost
    // slice must stay without a known pixel, to be filled from its neighbours.
    const bool wholeMatrix = solverSpec(recipe.solver).traits.wholeMatrix;
    const Voxel rim = outside.extent().isVolume() ? volumeRim : pictureRim;
    const Mask near = dilate(holes, rim, rim);
    forVoxels(boxOf(outside.extent()), [&](Voxel at) {
        const int slice = at[across];
        if (outside(at) != 0 &&
            (near(at) != 0 || (hasInside[slice] != 0 && (wholeMatrix || hasData[slice] == 0))))
            holes(at) = 1;
    });
    return holes;
}

Scene padded(Scene scene, const Recipe& recipe) {
    if (scene.outside) {
        Image image = withPadding(scene);
        scene.missing = std::make_shared<const Mask>(holesAndRims(scene, recipe));
        scene.damaged = std::make_shared<const Image>(std::move(image));
    }
    // The volume ends for a slice's neighbours where the picture does.
    if (scene.neighbour) {
        scene.neighbour = [neighbour = scene.neighbour, recipe](int offset) -> std::optional<Scene> {
            const std::optional<Scene> other = neighbour(offset);
            return !other || isAllOutside(*other) ? std::nullopt : std::optional(padded(*other, recipe));
        };
    }
    return scene;
}

Scene cropped(Scene scene, const Box& box) {
    const Extent whole = scene.damaged->extent();
    for (ImagePtr* image : {&scene.damaged, &scene.reference}) {
        if (*image && (*image)->extent() == whole)
            *image = std::make_shared<const Image>(crop(**image, box));
    }
    for (MaskPtr* mask : {&scene.missing, &scene.outside, &scene.source}) {
        if (*mask)
            *mask = std::make_shared<const Mask>(crop(**mask, box));
    }
    if (scene.neighbour) {
        scene.neighbour = [neighbour = scene.neighbour, box, whole](int offset) -> std::optional<Scene> {
            const std::optional<Scene> other = neighbour(offset);
            return other && other->damaged->extent() == whole ? std::optional(cropped(*other, box))
                                                              : std::nullopt;
        };
    }
    return scene;
}

} // namespace

Mask holesOf(const Scene& scene) {
    Mask holes = *scene.missing;
    for (std::size_t i = 0; scene.outside && i < holes.size(); ++i)
        holes[i] &= (*scene.outside)[i] ^ 1;
    return holes;
}

bool isAllOutside(const Scene& scene) {
    return scene.outside && countMissing(*scene.outside) == scene.outside->size();
}

void requireObserved(const Mask& missing) {
    if (std::ranges::find(missing.values(), 0) == missing.values().end())
        throw Error("nothing is observed: every pixel is missing (bright means missing in a mask)");
}

Box boxToRestore(const Scene& scene) {
    const Box whole = boxOf(scene.damaged->extent());
    if (!scene.outside)
        return whole;
    if (!scene.neighbour && !isAllOutside(scene))
        requireObserved(*scene.missing);
    const Mask& outside = *scene.outside;
    Box box;
    forRows(whole, [&](Voxel at) {
        const std::span<const std::uint8_t> row = outside.row(at.y, at.z);
        const auto left = static_cast<int>(std::ranges::find(row, 0) - row.begin());
        const auto right = static_cast<int>(row.rend() - std::find(row.rbegin(), row.rend(), 0));
        box = box.joined({{left, at.y, at.z}, {right, at.y + 1, at.z + 1}});
    });
    // The rim keeps a volume a volume.
    return box.empty() ? whole : box.grown(volumeRim).within(whole);
}

Scene paddedScene(const Scene& scene, const Box& box, const Recipe& recipe) {
    return padded(scene.outside ? cropped(scene, box) : scene, recipe);
}

Image putBack(Image part, const Box& box, const Scene& scene, const Recipe& recipe) {
    if (!scene.outside)
        return part;
    const Image& given = *scene.damaged;
    Image result = given;
    const std::size_t size = sampleSize(given.type());
    const int channels = recipe.transparent == Transparent::Keep ? given.channels() : given.storedChannels();
    for (int channel = 0; channel < channels; ++channel) {
        forRows(box, [&](Voxel at) {
            std::copy_n(&part.bytes(channel)[part.index(0, at.y - box.low.y, at.z - box.low.z) * size],
                        part.width() * size, &result.bytes(channel)[result.index(at.x, at.y, at.z) * size]);
        });
    }
    copyMarked(given, *scene.outside, result);
    return result;
}

} // namespace lacuna

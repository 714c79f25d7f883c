#include <lacuna/pipeline/outside.h>

#include <lacuna/imaging/compose.h>
#include <lacuna/imaging/morphology.h>
#include <lacuna/imaging/rearrange.h>
#include <lacuna/pipeline/restore_parts.h>
#include <lacuna/pipeline/solvers.h>

#include <deque>

namespace lacuna {
namespace {

constexpr int blockSide = 16;
/// About a patch: no patch that touches a hole then holds a stand-in.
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

Image standInsFor(const Scene& scene) {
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
    // A solver of whole matrices would fit stand-ins anywhere, and takes no longer for more holes. A lost
    // slice must stay without a known pixel, to be filled from its neighbours.
    const bool wholeMatrix = findSolver(recipe.solver).wholeMatrix;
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

bool isAllOutside(const Scene& scene) {
    return scene.outside && countMissing(*scene.outside) == scene.outside->size();
}

/// The same for a slice's neighbours. The volume ends for them where the picture does.
std::function<std::optional<Scene>(int)> neighboursOf(const Scene& scene, const Recipe& recipe) {
    if (!scene.neighbour)
        return nullptr;
    return [neighbour = scene.neighbour, recipe](int offset) -> std::optional<Scene> {
        const std::optional<Scene> other = neighbour(offset);
        return !other || isAllOutside(*other) ? std::nullopt : std::optional(withStandIns(*other, recipe));
    };
}

/// All that is not outside, with a rim, so that a volume stays one.
Box boxOfPicture(const Mask& outside) {
    const Box whole = boxOf(outside.extent());
    Box box;
    forRows(whole, [&](Voxel at) {
        const std::span<const std::uint8_t> row = outside.row(at.y, at.z);
        const auto left = static_cast<int>(std::ranges::find(row, 0) - row.begin());
        const auto right = static_cast<int>(row.rend() - std::find(row.rbegin(), row.rend(), 0));
        box = box.joined({{left, at.y, at.z}, {right, at.y + 1, at.z + 1}});
    });
    return box.empty() ? whole : box.grown(volumeRim).within(whole);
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

/// The scene's image with `part` in its box, but for the outside, and the alpha if the recipe keeps that.
Image putBack(const Image& part, const Box& box, const Scene& scene, const Recipe& recipe) {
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

} // namespace

Mask holesOf(const Scene& scene) {
    Mask holes = *scene.missing;
    for (std::size_t i = 0; scene.outside && i < holes.size(); ++i)
        holes[i] &= (*scene.outside)[i] ^ 1;
    return holes;
}

Scene withStandIns(const Scene& scene, const Recipe& recipe) {
    Scene inside = scene;
    inside.neighbour = neighboursOf(scene, recipe);
    if (scene.outside) {
        inside.damaged = std::make_shared<const Image>(standInsFor(scene));
        inside.missing = std::make_shared<const Mask>(holesAndRims(scene, recipe));
    }
    return inside;
}

Restoration restoreInside(const Scene& scene, const Recipe& recipe, Monitor monitor,
                          const std::function<Restoration(const Scene&, const Monitor&)>& run) {
    if (!scene.outside)
        return run(withStandIns(scene, recipe), monitor);
    if (!scene.neighbour && !isAllOutside(scene))
        requireObserved(*scene.missing);
    const Box box = boxOfPicture(*scene.outside);
    // Stand-ins follow the mask from afar, so an earlier fill need not hold.
    monitor.repairs = nullptr;
    if (monitor.onIteration) {
        monitor.onIteration = [&, show = monitor.onIteration](const TracePoint& point,
                                                              const CurrentImage& now) {
            show(point, [&] { return putBack(now(), box, scene, recipe); });
        };
    }
    if (monitor.onStart) {
        monitor.onStart = [&, show = monitor.onStart](const CurrentImage& now) {
            show([&] { return putBack(now(), box, scene, recipe); });
        };
    }
    if (monitor.probe) {
        const Voxel probe =
            box.nearest({monitor.probe->x, monitor.probe->y, monitor.probeDepth.value_or(0)}) - box.low;
        monitor.probe = {probe.x, probe.y};
        monitor.probeDepth = monitor.probeDepth ? std::optional(probe.z) : std::nullopt;
    }
    Restoration result = run(withStandIns(cropped(scene, box), recipe), monitor);
    result.image = std::make_shared<const Image>(putBack(*result.image, box, scene, recipe));
    if (result.outliers) {
        Mask outliers(scene.outside->extent());
        forVoxels(box, [&](Voxel at) {
            outliers(at) = (*scene.outside)(at) == 0 ? (*result.outliers)(at - box.low) : 0;
        });
        result.outliers = std::make_shared<const Mask>(std::move(outliers));
    }
    return result;
}

} // namespace lacuna

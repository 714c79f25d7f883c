#include <lacuna/pipeline/outside.h>

#include <lacuna/imaging/compose.h>
#include <lacuna/imaging/morphology.h>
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

Image withOutside(Image result, const Scene& scene, const Recipe& recipe) {
    const Image& given = *scene.damaged;
    copyMarked(given, *scene.outside, result);
    if (given.hasAlpha() && recipe.transparent == Transparent::Keep)
        std::ranges::copy(given.bytes(given.channels()), result.bytes(given.channels()).begin());
    return result;
}

Restoration restoreInside(const Scene& scene, const Recipe& recipe, Monitor monitor,
                          const std::function<Restoration(const Scene&, const Monitor&)>& run) {
    if (!scene.outside)
        return run(withStandIns(scene, recipe), monitor);
    if (!scene.neighbour && !isAllOutside(scene))
        requireObserved(*scene.missing);
    if (monitor.onIteration) {
        monitor.onIteration = [&, show = monitor.onIteration](const TracePoint& point,
                                                              const CurrentImage& now) {
            show(point, [&] { return withOutside(now(), scene, recipe); });
        };
    }
    Restoration result = run(withStandIns(scene, recipe), monitor);
    result.image = std::make_shared<const Image>(withOutside(*result.image, scene, recipe));
    if (result.outliers) {
        Mask outliers = *result.outliers;
        for (std::size_t i = 0; i < outliers.size(); ++i)
            outliers[i] &= (*scene.outside)[i] ^ 1;
        result.outliers = std::make_shared<const Mask>(std::move(outliers));
    }
    return result;
}

} // namespace lacuna

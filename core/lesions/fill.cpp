#include <lacuna/lesions/tissue.h>

#include <lacuna/imaging/blur.h>
#include <lacuna/imaging/morphology.h>
#include <lacuna/lesions/levels.h>
#include <lacuna/support/error.h>
#include <lacuna/support/random.h>

#include <cmath>

namespace lacuna::lesions {
namespace {

/// Copies texture into the holes a small cell at a time, so that it keeps its grain. Each cell comes from the
/// best of some random places, by how wholly it lies in `donors` and then by how near it is.
Grid<float> textureFor(const Mask& holes, const Grid<float>& detail, const Mask& donors) {
    constexpr int side = 4;
    constexpr int tries = 48;
    constexpr int nearest = 12;
    const Box whole = boxOf(holes.extent());
    std::vector<Voxel> places;
    forVoxels(whole, [&](Voxel at) {
        if (donors(at) != 0)
            places.push_back(at);
    });
    Grid<float> texture(holes.extent());
    Random random(1);
    const auto anyDonor = [&] { return places[random.below(places.size())]; };
    forVoxels({{}, places.empty() ? Voxel() : (whole.high + cube(side - 1)) / side}, [&](Voxel number) {
        const Box cell = boxAt(number * side, cube(side)).within(whole);
        const auto served = [&](Voxel shift) {
            int count = 0;
            forVoxels(cell, [&](Voxel at) {
                count += holes(at) != 0 && whole.holds(at + shift) && donors(at + shift) != 0 ? 1 : 0;
            });
            return count;
        };
        int wanted = 0;
        forVoxels(cell, [&](Voxel at) { wanted += holes(at); });
        Voxel best;
        for (int attempt = 0, most = 0; attempt < 2 * tries && most < wanted; ++attempt) {
            const Voxel shift = attempt >= tries ? anyDonor() - cell.low : eachAxis([&](int axis) {
                const int far = std::min(nearest + attempt / 2, whole.high[axis] - 1);
                return static_cast<int>(random.below(2 * far + 1)) - far;
            });
            if (const int count = served(shift); count > most) {
                most = count;
                best = shift;
            }
        }
        forVoxels(cell, [&](Voxel at) {
            if (holes(at) != 0)
                texture(at) =
                    detail(whole.holds(at + best) && donors(at + best) != 0 ? at + best : anyDonor());
        });
    });
    return texture;
}

} // namespace

Image filled(const Image& image, const Mask& holes, const Mask& healthy) {
    // In millimetres: how far the healthy tissue is taken from, the width of its level and of its texture,
    // and that of the scanner's blur at a boundary.
    constexpr double reach = 16;
    constexpr double levelWidth = 2.5;
    constexpr double textureWidth = 1.5;
    constexpr double boundaryWidth = 0.6;
    Image result = image;
    if (!marksAny(holes))
        return result;
    const Box box = boxAround(holes, image, reach);
    const Grid<float> values = valuesIn(image, box);
    const Mask gaps = crop(holes, box);
    Mask sound = crop(healthy, box);
    Mask unsound(box.extent());
    for (std::size_t i = 0; i < sound.size(); ++i) {
        sound[i] = gaps[i] == 0 && std::isfinite(values[i]) ? sound[i] : 0;
        unsound[i] = 1 - sound[i];
    }
    if (!marksAny(sound))
        throw Error("the lesions have no healthy tissue around them to be filled with");
    // Beside other tissue a voxel is partly of that, so the deep ones give the level and the texture.
    Mask deep = within(unsound, image, 0);
    std::ranges::transform(deep.values(), deep.values().begin(), std::logical_not());
    if (countMissing(deep) < countMissing(sound) / 20 + 1)
        deep = sound;

    Grid<float> detail = localMean(values, weightsOf(sound), inVoxels(image, textureWidth));
    std::ranges::transform(values.values(), detail.values(), detail.values().begin(), std::minus());
    const Grid<float> texture = textureFor(gaps, detail, deep);
    const Grid<float> level = levelOf(values, deep, image, levelWidth);
    Grid<float> sharp = values;
    Mask finite(box.extent());
    for (std::size_t i = 0; i < sharp.size(); ++i) {
        sharp[i] = gaps[i] != 0 ? level[i] : values[i];
        finite[i] = std::isfinite(sharp[i]) ? 1 : 0;
    }
    const Grid<float> soft = localMean(sharp, weightsOf(finite), inVoxels(image, boundaryWidth));
    forVoxels(box, [&](Voxel at) {
        if (const Voxel in = at - box.low; gaps(in) != 0)
            result.write(0, image.index(at.x, at.y, at.z), std::array<double, 1>{soft(in) + texture(in)});
    });
    return result;
}

} // namespace lacuna::lesions

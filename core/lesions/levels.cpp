#include <lacuna/lesions/levels.h>

#include <lacuna/imaging/blur.h>
#include <lacuna/imaging/morphology.h>

#include <cmath>

namespace lacuna::lesions {

Spacing inVoxels(const Image& image, double millimetres) {
    constexpr double finestUsual = 0.4;
    constexpr double coarsestUsual = 2;
    const Spacing& spacing = image.metadata().spacing;
    const double finest =
        std::min({spacing[0], spacing[1], image.extent().isVolume() ? spacing[2] : spacing[0]});
    const bool usual =
        image.metadata().spacingInMillimetres && finest >= finestUsual && finest <= coarsestUsual;
    const double length = millimetres * (usual ? 1 : finest);
    return {length / spacing[0], length / spacing[1], image.extent().isVolume() ? length / spacing[2] : 0};
}

Mask within(const Mask& mask, const Image& image, double millimetres) {
    const Spacing reach = inVoxels(image, 1);
    const int steps = std::max(static_cast<int>(std::lround(millimetres * std::ranges::max(reach))), 1);
    Mask grown = mask;
    // Steps to the sides and to the corners in turn make a shape that is nearly round.
    for (int step = 0; step < steps; ++step) {
        const Voxel stride = eachAxis([&](int axis) {
            const double share = reach.at(axis) / std::ranges::max(reach);
            return static_cast<int>(std::lround((step + 1) * share) - std::lround(step * share));
        });
        if (step % 3 == 1) {
            grown = dilate(std::move(grown), stride, stride);
            continue;
        }
        const Mask before = grown;
        for (int axis = 0; axis < 3; ++axis) {
            Voxel along;
            along[axis] = stride[axis];
            const Mask more = dilate(before, along, along);
            std::ranges::transform(grown.values(), more.values(), grown.values().begin(), std::bit_or());
        }
    }
    return grown;
}

Box boxAround(const Mask& mask, const Image& image, double millimetres) {
    Box box;
    forRows(boxOf(mask.extent()), [&](Voxel at) {
        forRuns(mask.row(at.y, at.z), [&](int first, int length) {
            box = box.joined(boxAt({first, at.y, at.z}, {length, 1, 1}));
        });
    });
    const Spacing reach = inVoxels(image, millimetres);
    return box.grown(eachAxis([&](int axis) { return static_cast<int>(std::ceil(reach.at(axis))); }))
        .within(boxOf(mask.extent()));
}

Grid<float> valuesIn(const Image& image, const Box& box) {
    Grid<float> values(box.extent());
    std::vector<double> row(box.sides().x);
    forRows(box, [&](Voxel at) {
        image.read(0, image.index(at.x, at.y, at.z), row);
        std::ranges::transform(row, &values(at - box.low),
                               [](double value) { return static_cast<float>(value); });
    });
    return values;
}

Grid<float> weightsOf(const Mask& mask) {
    Grid<float> weights(mask.extent());
    std::ranges::copy(mask.values(), weights.values().begin());
    return weights;
}

Grid<float> levelOf(const Grid<float>& values, const Mask& marked, const Image& image, double millimetres) {
    // A wider mean counts as if it had this share of the voxels within the narrower one's reach.
    constexpr float widerShare = 0.02F;
    constexpr int widths = 3;
    const Grid<float> weights = weightsOf(marked);
    Grid<float> weighted = values;
    double sum = 0;
    for (std::size_t i = 0; i < values.size(); ++i)
        sum += weighted[i] = marked[i] != 0 ? values[i] : 0;
    Grid<float> level(
        values.extent(),
        static_cast<float>(sum / static_cast<double>(std::max<std::size_t>(countMissing(marked), 1))));
    for (int width = widths - 1; width >= 0; --width) {
        const Spacing deviations = inVoxels(image, millimetres * std::pow(2, width));
        const Grid<float> sums = blurred(weighted, deviations);
        const Grid<float> shares = blurred(weights, deviations);
        for (std::size_t i = 0; i < level.size(); ++i)
            level[i] = (sums[i] + widerShare * level[i]) / (shares[i] + widerShare);
    }
    return level;
}

} // namespace lacuna::lesions

#include <lacuna/patches/holes/texture.h>

#include <lacuna/patches/holes/exemplars.h>
#include <lacuna/patches/holes/smooth_fill.h>
#include <lacuna/patches/tiling/regions.h>

#include <cmath>

namespace lacuna::patches {
namespace {

template <class T>
Grid<T> crop(const Grid<T>& grid, const Rect& area) {
    Grid<T> part({area.width(), area.height(), grid.extent().depth});
    for (int channel = 0; channel < grid.extent().depth; ++channel) {
        for (int y = 0; y < area.height(); ++y)
            std::copy_n(&grid(area.left, area.top + y, channel), area.width(), &part(0, y, channel));
    }
    return part;
}

/// The mean size of the steps across and down around each pixel, carried smoothly into the hole.
Channels roughness(const Channels& values, const Mask& hole, const std::stop_token& stop) {
    Channels steps({values.width(), values.height(), 2});
    for (int channel = 0; channel < values.extent().depth; ++channel) {
        for (int y = 0; y < values.height(); ++y) {
            for (int x = 0; x < values.width(); ++x) {
                steps(x, y, 0) += std::abs(values(x, y, channel) - values(std::max(x - 1, 0), y, channel));
                steps(x, y, 1) += std::abs(values(x, y, channel) - values(x, std::max(y - 1, 0), channel));
            }
        }
    }
    Channels half = halveValues(steps, hole);
    const Mask halfHole = halveMask(hole, 1);
    Channels quarter = halveValues(half, halfHole);
    fillSmoothly(quarter, halveMask(halfHole, 1), stop);
    fillFromHalf(quarter, Mask(halfHole.extent(), 1), half);
    fillFromHalf(half, Mask(hole.extent(), 1), steps);
    return steps;
}

/// By its values alone, a smooth fill would match smooth patches best. So the match also compares roughness,
/// as two more channels.
Channels withRoughness(const Channels& values, const Mask& hole, const std::stop_token& stop) {
    const float weight = 3 / std::sqrt(static_cast<float>(values.extent().depth));
    Channels both({values.width(), values.height(), values.extent().depth + 2});
    const auto rest = std::ranges::copy(values.values(), both.values().begin()).out;
    const Channels rough = roughness(values, hole, stop);
    std::ranges::transform(rough.values(), rest, [weight](float value) { return weight * value; });
    return both;
}

void textureArea(Field& field, const Rect& area, const Mask& hole, float share, const std::stop_token& stop) {
    const Channels values = crop(field.estimate, area);
    const Channels copied = copyExemplars(withRoughness(values, hole, stop), hole, stop);
    if (copied.empty())
        return;
    // What the copies lack on the rim is spread smoothly over the hole, which leaves no seam.
    Channels lack = values;
    for (std::size_t i = 0; i < lack.size(); ++i)
        lack[i] -= copied[i];
    fillSmoothly(lack, hole, stop);
    for (int channel = 0; channel < field.channels() && !stop.stop_requested(); ++channel) {
        for (int y = 0; y < area.height(); ++y) {
            for (int x = 0; x < area.width(); ++x) {
                if (hole(x, y) != 0)
                    field.estimate(area.left + x, area.top + y, channel) +=
                        share * (copied(x, y, channel) + lack(x, y, channel) - values(x, y, channel));
            }
        }
    }
}

} // namespace

void addTexture(Field& field, int width, float share, const std::stop_token& stop) {
    // A disc holds a square of two thirds its width, and squares are quick to find.
    const Mask candidates = deepHoles(field.missing, width * 2 / 3);
    if (candidates.empty())
        return;
    for (const Rect& area : findRegions(candidates, width)) {
        if (stop.stop_requested())
            return;
        const Mask missing = crop(field.missing, area);
        const Mask wide = roundHoles(missing, width);
        if (wide.empty())
            continue;
        // Discs do not reach a hole's corners.
        Mask hole = dilate(wide, width / 2, width / 2);
        const Mask solid = deepHoles(missing, 3);
        for (std::size_t i = 0; i < hole.size(); ++i)
            hole[i] &= solid[i];
        textureArea(field, area, hole, share, stop);
    }
}

} // namespace lacuna::patches

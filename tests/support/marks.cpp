#include "tests/support/marks.h"

#include "tests/support/pictures.h"

#include <lacuna/imaging/rearrange.h>
#include <lacuna/io/image_file.h>
#include <lacuna/support/random.h>

#include <cmath>
#include <numbers>

namespace lacuna::test {

Marked withMarks(const Image& clean, const Marking& marking) {
    Grid<float> cover(clean.extent());
    const double scale = marking.scale;
    const auto dab = [&](double x, double y, double radius) {
        const int reach = static_cast<int>(radius + 2 * scale);
        const Box around = boxAt({static_cast<int>(x), static_cast<int>(y), 0}).grown({reach, reach, 0});
        forVoxels(around.within(boxOf(clean.extent())), [&](Voxel at) {
            const double inside = (radius - std::hypot(at.x - x, at.y - y)) / (1.4 * scale) + 0.5;
            cover(at) = std::max(cover(at), static_cast<float>(std::clamp(inside, 0.0, 1.0)));
        });
    };
    Random random(marking.seed);
    for (int mark = 0; mark < marking.specks + marking.hairs; ++mark) {
        double x = random.uniform(0.05, 0.95) * clean.width();
        double y = random.uniform(0.05, 0.95) * clean.height();
        if (mark < marking.specks) {
            dab(x, y, scale * random.uniform(1, 2.2));
            continue;
        }
        const double bend = random.uniform(0.01, 0.02);
        double angle = random.uniform(0, 2 * std::numbers::pi);
        for (int step = 0; step < 100; ++step, angle += bend)
            dab(x += scale * std::cos(angle) / 2, y += scale * std::sin(angle) / 2, 0.8 * scale);
    }
    Marked marked{clean, Mask(clean.extent())};
    for (int channel = 0; channel < clean.channels(); ++channel) {
        Plane values = clean.plane(channel);
        for (std::size_t i = 0; i < values.size(); ++i) {
            values[i] += 0.9 * cover[i] * (255 * marking.ink - values[i]);
            marked.bodies[i] = cover[i] >= 0.5;
        }
        marked.image.setPlane(channel, values);
    }
    return marked;
}

Image samplePart(const char* name, Point corner, Extent extent) {
    return crop(readImage(samplePath(name)).image, boxAt({corner.x, corner.y, 0}, sidesOf(extent)));
}

Image enlarged(const Image& image, int factor) {
    Image large({image.width() * factor, image.height() * factor}, image.type(), image.channels());
    std::vector<double> row(large.width());
    const auto between = [&](int at, int length) {
        const double place = std::clamp((at + 0.5) / factor - 0.5, 0.0, length - 1.001);
        return std::pair(static_cast<int>(place), place - std::floor(place));
    };
    for (int channel = 0; channel < image.channels(); ++channel) {
        const Plane small = image.plane(channel);
        for (int y = 0; y < large.height(); ++y) {
            const auto [top, down] = between(y, image.height());
            for (int x = 0; x < large.width(); ++x) {
                const auto [left, across] = between(x, image.width());
                row[x] = std::lerp(std::lerp(small(left, top), small(left + 1, top), across),
                                   std::lerp(small(left, top + 1), small(left + 1, top + 1), across), down);
            }
            large.write(channel, large.index(0, y), row);
        }
    }
    return large;
}

double shareWithin(const Mask& part, const Mask& whole) {
    double both = 0;
    for (std::size_t i = 0; i < part.size(); ++i)
        both += part[i] & whole[i];
    return both / static_cast<double>(countMissing(part));
}

} // namespace lacuna::test

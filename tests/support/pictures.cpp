#include "tests/support/pictures.h"

#include <lacuna/imaging/value_range.h>
#include <lacuna/support/random.h>

#include <cmath>

namespace lacuna::test {

Image syntheticPicture(int width, int height, std::uint64_t seed) {
    Random random(seed);
    const double centreX = random.uniform(0.3, 0.5) * width;
    const double centreY = random.uniform(0.3, 0.5) * height;
    const double radius = 0.15 * (width + height) / 2;
    const double slant = random.uniform(0.2, 0.6);
    Plane plane({width, height});
    for (int y = 0; y < height; ++y) {
        for (int x = 0; x < width; ++x) {
            double value = 0.3 + 0.2 * x / width + 0.1 * std::sin(3.0 * y / height);
            if (std::hypot(x - centreX, y - centreY) < radius)
                value += 0.3;
            if (x > 0.6 * width && y > 0.5 * height)
                value += 0.2 * std::sin(0.9 * x + slant * y);
            plane(x, y) = value;
        }
    }
    return Image(plane);
}

Image storedAs(const Image& picture, SampleType type) {
    Image stored(picture.extent(), type, picture.channels());
    const double white = isFloating(type) ? 1 : valueRange(stored).high;
    for (int channel = 0; channel < picture.channels(); ++channel) {
        Plane plane = picture.plane(channel);
        for (double& value : plane.values())
            value *= white;
        stored.setPlane(channel, plane);
    }
    return stored;
}

Mask randomMask(const Extent& extent, double keep, std::uint64_t seed) {
    Random random(seed, 99);
    Mask mask(extent);
    for (std::uint8_t& missing : mask.values())
        missing = random.uniform() >= keep;
    return mask;
}

std::filesystem::path samplePath(const std::string& name) {
    return std::filesystem::path(LACUNA_SOURCE_DIR) / "resources" / "samples" / name;
}

} // namespace lacuna::test

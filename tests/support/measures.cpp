#include "tests/support/measures.h"

#include "tests/support/pictures.h"

#include <lacuna/imaging/box.h>
#include <lacuna/support/stopwatch.h>

#include <fmt/format.h>

#include <malloc.h>

#include <fstream>

namespace lacuna::test {
namespace {

double peakMegabytes() {
    std::ifstream status("/proc/self/status");
    double kilobytes = 0;
    for (std::string word; status >> word;) {
        if (word == "VmHWM:")
            status >> kilobytes;
    }
    return kilobytes / 1000;
}

} // namespace

double measure(std::string_view name, const Scene& scene, const Recipe& recipe) {
    malloc_trim(0);
    std::ofstream("/proc/self/clear_refs") << 5;
    const Stopwatch stopwatch;
    restoreScene(scene, recipe);
    const double seconds = stopwatch.seconds();
    fmt::print("  {:40} {:8.2f} s {:7.0f} MB\n", name, seconds, peakMegabytes());
    std::fflush(stdout);
    return seconds;
}

ImagePtr mirrored(const Image& source, const Extent& extent) {
    Image image(extent, source.type());
    const std::size_t size = sampleSize(source.type());
    forVoxels(boxOf(extent), [&](Voxel at) {
        const Voxel from = eachAxis([&](int axis) {
            const int side = sidesOf(source.extent())[axis];
            return at[axis] / side % 2 == 0 ? at[axis] % side : side - 1 - at[axis] % side;
        });
        std::copy_n(&source.bytes(0)[source.index(from.x, from.y, from.z) * size], size,
                    &image.bytes(0)[image.index(at.x, at.y, at.z) * size]);
    });
    return std::make_shared<const Image>(std::move(image));
}

Scene halfMissing(const ImagePtr& source) {
    return prepare({source, std::make_shared<const Mask>(randomMask(source->extent(), 0.5))}, {});
}

} // namespace lacuna::test

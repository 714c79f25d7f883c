// How the patch solver's time and memory grow with the picture.

#include "tests/support/marks.h"
#include "tests/support/measures.h"
#include "tests/support/pictures.h"

#include <lacuna/detection/find_damage.h>
#include <lacuna/io/image_file.h>
#include <lacuna/support/stopwatch.h>

#include <fmt/format.h>

using namespace lacuna;
using test::measure;

namespace {

/// The bundled photograph, mirrored over and over to any size.
ImagePtr photograph(int width, int height) {
    static const Image camera = readImage(test::samplePath("camera.png")).image;
    return test::mirrored(camera, {width, height});
}

Scene halfMissing(int side) {
    return test::halfMissing(photograph(side, side));
}

/// The same scratches in the top left 1024x1024 pixels, whatever the size.
Scene scratched(int width, int height) {
    const Mask scratches = makeMask({1024, 1024}, {Pattern::Scratches, 0.995});
    Mask mask({width, height});
    for (int y = 0; y < scratches.height(); ++y)
        std::ranges::copy(scratches.row(y), mask.row(y).begin());
    return prepare({photograph(width, height), std::make_shared<const Mask>(std::move(mask))}, {});
}

} // namespace

int main() {
    fmt::print("patches: time and peak memory\n");
    const double crop = measure("scratches in 1024x1024", scratched(1024, 1024));
    const double whole = measure("the same scratches in 6000x4000", scratched(6000, 4000));
    const double small = measure("half of 512x512 missing", halfMissing(512));
    const double middle = measure("half of 1600x1600 missing", halfMissing(1600));
    measure("half of 4096x4096 missing, fast", halfMissing(4096), {.quality = Quality::Fast});
    fmt::print("  scratches, whole over crop: {:.2f} (target: under 3)\n", whole / crop);
    fmt::print("  time for a pixel, 1600x1600 over 512x512: {:.2f}\n",
               middle / small * (512.0 * 512) / (1600 * 1600));

    const Recipe denoising{.denoise = {Denoise::Mode::Auto}};
    const auto noisy = [](int width, int height) {
        const Damage damage{.pattern = Pattern::None, .noise = parseNoise("gaussian:0.0025")};
        return Scene{prepare({photograph(width, height)}, {.damage = damage}).damaged,
                     std::make_shared<const Mask>(Extent{width, height})};
    };
    const double one = measure("denoising 1224x816", noisy(1224, 816), denoising);
    const double many = measure("denoising 6000x4000", noisy(6000, 4000), denoising);
    fmt::print("  time for a pixel, 24 megapixels over 1: {:.2f}\n", many / one / 24);

    fmt::print("finding damage in 6000x4000 (target: 10 s)\n");
    const Image dusty = test::withMarks(test::enlarged(*photograph(750, 500), 8), {600, 40, 1, 8}).image;
    for (const auto& [name, image] : {std::pair("an enlarged, dusty picture", dusty),
                                      {"fine detail all over", *photograph(6000, 4000)}}) {
        const Stopwatch stopwatch;
        const std::size_t marks = findDamage(image, nullptr, {}).marks;
        fmt::print("  {}: {} marks in {:.1f} s\n", name, marks, stopwatch.seconds());
    }
}

// How the patch solver's time and memory grow with a volume, against restoring it a slice at a time.

#include "tests/support/measures.h"
#include "tests/support/pictures.h"

#include <lacuna/imaging/box.h>
#include <lacuna/imaging/stroke.h>
#include <lacuna/io/image_file.h>
#include <lacuna/support/random.h>

#include <fmt/format.h>

using namespace lacuna;
using namespace lacuna::test;

namespace {

Scene twentyLesions(const ImagePtr& volume) {
    Mask mask(volume->extent());
    Random random(1);
    for (int lesion = 0; lesion < 20; ++lesion) {
        Vector3 centre{};
        for (int axis = 0; axis < 3; ++axis)
            centre.at(axis) = random.uniform(0.2, 0.8) * sidesOf(mask.extent())[axis];
        const double radius = random.uniform(2, 6);
        paint(mask, {centre, centre, {radius, radius, radius}}, true);
    }
    return prepare({volume, std::make_shared<const Mask>(std::move(mask))}, {});
}

} // namespace

int main() {
    // Debian's mricron-data has the whole head that the bundled slices come from.
    const std::filesystem::path whole = "/usr/share/mricron/templates/ch2.nii.gz";
    const bool real = std::filesystem::exists(whole);
    const Image source = readImage(real ? whole : samplePath("brain.nii.gz")).image;
    const ImagePtr head = mirrored(source, {181, 217, 181});
    fmt::print("volumes: {}, 181x217x181\n", real ? "ch2.nii.gz" : "the bundled slices, mirrored");

    const double slices =
        measure("half missing, dimensions=2", halfMissing(head), {.parameters = {{"dimensions", "2"}}});
    const double half = measure("half missing", halfMissing(head));
    const double lesions = measure("twenty lesions", twentyLesions(head));
    measure("Rician noise",
            {prepare({head}, {Damage{Pattern::None, 1, {Noise::Kind::Rician, 0.0009}}}).damaged,
             std::make_shared<const Mask>(head->extent())},
            {.denoise = {Denoise::Mode::Auto}});
    const Recipe oneSlice{.damage = Damage(), .slice = 90};
    measure("one slice, half missing", prepare({head}, oneSlice), oneSlice);
    fmt::print("  three dimensions over two: {:.2f} (target: at most 1.5)\n", half / slices);
    fmt::print("  lesions over half missing: {:.3f} (target: under 0.1)\n", lesions / half);

    // Rounds cost alike, and all fourteen would take a quarter of an hour here.
    const Recipe twoRounds{.parameters = {{"rounds", 2.0}}};
    fmt::print("volumes: ten times the voxels, two rounds\n");
    const double small = measure("half of 181x217x181 missing", halfMissing(head), twoRounds);
    const Scene tenfold = halfMissing(mirrored(source, {390, 467, 390}));
    const double large = measure("half of 390x467x390 missing", tenfold, twoRounds);
    fmt::print("  time for a voxel, large over small: {:.2f}\n", large / small / 10);
}

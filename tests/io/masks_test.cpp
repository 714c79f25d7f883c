#include "tests/io/made_fields.h"
#include "tests/io/scratch.h"
#include "tests/support/pictures.h"

#include <lacuna/imaging/box.h>
#include <lacuna/imaging/slices.h>
#include <lacuna/io/mask_file.h>
#include <lacuna/support/error.h>

#include <QTest>

#include <cmath>

using namespace lacuna;
using namespace lacuna::test;

namespace {

template <class Function>
Image made(const Extent& extent, SampleType type, Function valueAt) {
    Values values;
    forVoxels(boxOf(extent), [&](Voxel at) { values.push_back(valueAt(at)); });
    return imageOf(extent, type, values);
}

Mask marking(const Extent& extent, const Box& box) {
    Mask mask(extent);
    forVoxels(box, [&](Voxel at) { mask(at) = 1; });
    return mask;
}

const Extent flat{96, 64};
const Box bar{{10, 20, 0}, {82, 29, 1}};

Image painted(const Image& gray, const Box& box, const std::array<double, 3>& colour) {
    Image copy(gray.extent(), gray.type(), 3);
    for (int channel = 0; channel < 3; ++channel) {
        Plane plane = gray.plane();
        forVoxels(box, [&](Voxel at) { plane(at) = colour[channel]; });
        copy.setPlane(channel, plane);
    }
    return copy;
}

const Extent solid{9, 8, 7};
const Box lesion{{1, 4, 2}, {4, 6, 3}};
const Affine place{{{0, 2, 0, -30}, {-1.5, 0, 0, 55}, {0, 0, 3, 9}}};

/// A file whose voxel (0, 0, 0) is the scan's `origin`, and whose axes are these steps in the scan's voxels.
/// Its values are those of `valueAt` there.
template <class Function>
Image regridded(const Extent& extent, const std::array<double, 3>& origin,
                const std::array<std::array<double, 3>, 3>& steps, Function valueAt) {
    Image image = made(extent, SampleType::Float32, [&](Voxel at) {
        std::array<double, 3> there = origin;
        for (int axis = 0; axis < 3; ++axis) {
            for (int row = 0; row < 3; ++row)
                there[row] += at[axis] * steps[axis][row];
        }
        return valueAt(there);
    });
    Affine& affine = image.metadata().affine.emplace();
    for (int row = 0; row < 3; ++row) {
        affine[row][3] = place[row][3];
        for (int inner = 0; inner < 3; ++inner) {
            affine[row][3] += place[row][inner] * origin[inner];
            for (int axis = 0; axis < 3; ++axis)
                affine[row][axis] += place[row][inner] * steps[axis][inner];
        }
    }
    return image;
}

constexpr std::array<std::array<double, 3>, 3> sameSteps{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

double inLesion(const std::array<double, 3>& at) {
    return lesion.holds(eachAxis([&](int axis) { return static_cast<int>(std::lround(at[axis])); })) ? 1 : 0;
}

double ramp(const std::array<double, 3>& at) {
    return at[0] + 10 * at[1] + 100 * at[2];
}

} // namespace

/// What a mask file means, and where it lies.
class MasksTest : public QObject {
    Q_OBJECT

    Scratch scratch_;
    const Image photo_ = storedAs(syntheticPicture(flat.width, flat.height), SampleType::UInt8);
    const Image scan_ = regridded(solid, {}, sameSteps, ramp);

    Image through(const Image& image, const std::string& extension) {
        return scratch_.load(scratch_.encode(image, extension)).image;
    }

private slots:
    void takesEveryLabelOrTheChosenOnes() {
        for (const Values& labels : {Values{1, 2, 4}, Values{85, 170, 255}, Values{17, 53, 2035}}) {
            const Image map = made(flat, SampleType::UInt16,
                                   [&](Voxel at) { return bar.holds(at) ? labels[(at.x - 10) / 24] : 0; });
            const LoadedMask all = toMask(map, false, &photo_);
            QCOMPARE(all.mask, marking(flat, bar));
            VERIFY_MENTIONS(joined(all.notes), nameOf(Setting::MaskLabels));
            QCOMPARE(labelsOf(map, &photo_).at(1).pixels, 24U * 9);
            const LoadedMask one = toMask(map, {.labels = {std::llround(labels[1]), 9}}, &photo_);
            QCOMPARE(one.mask, marking(flat, {{34, 20, 0}, {58, 29, 1}}));
            VERIFY_MENTIONS(joined(one.notes), "no label 9");
            VERIFY_MENTIONS(errorOf([&] { toMask(map, {.labels = {9}}, &photo_); }), "no label 9; it has");
        }
        QVERIFY(parseLabels("1, 4,#ff0000") == std::vector<LabelValue>({1, 4, 0xff0000}));
        for (const char* text : {"", "1,", "1.5", "red", "1;2"})
            QVERIFY_THROWS_EXCEPTION(UsageError, parseLabels(text));
    }

    void numbersAPalettesLabelsByTheirIndices() {
        const std::string palette = pngChunk("PLTE", pack({0, 0, 0, 128, 0, 0, 0, 40, 0}));
        const Image map =
            scratch_.load(pngFile({6, 1}, 8, PngPalette, {pack({1, 1, 0, 0, 2, 2})}, palette)).image;
        QVERIFY(std::ranges::equal(toMask(map).mask.values(), Values{1, 1, 0, 0, 1, 1}));
        QVERIFY(std::ranges::equal(toMask(map, {.labels = {2}}, nullptr).mask.values(),
                                   Values{0, 0, 0, 0, 1, 1}));
    }

    void cutsSoftAndCompressedMasksAtTheMiddle() {
        for (const double width : {1.0, 4.0, 20.0}) {
            const auto depth = [](Voxel at) { return 18.2 - std::hypot(at.x - 40, at.y - 30); };
            const Image soft =
                made(flat, SampleType::UInt8, [&](Voxel at) { return 127.5 + 255 * depth(at) / width; });
            const Mask mask = toMask(soft, false, &photo_).mask;
            forVoxels(boxOf(flat), [&](Voxel at) { QCOMPARE(mask(at) != 0, depth(at) > 0); });
        }
        // Saved again as PNG, it no longer says that it was compressed.
        const Image compressed = through(through(maskImage(marking(flat, bar), photo_), ".jpg"), ".png");
        QVERIFY(std::ranges::count(valuesOf(compressed), 1) > 0);
        QCOMPARE(toMask(compressed, false, &photo_).mask, marking(flat, bar));
    }

    void findsStrokesOfAnyColourOnACopy() {
        // White paint leaves no trace on the white scratch under it.
        const Image scratched = through(painted(photo_, {{14, 23, 0}, {78, 26, 1}}, {255, 255, 255}), ".png");
        const Image deep =
            made(flat, SampleType::UInt16, [&](Voxel at) { return 16 * scratched.at(at.x, at.y); });
        for (const std::array<double, 3> colour :
             {std::array{237.0, 28.0, 36.0}, {0, 0, 90}, {0, 0, 0}, {255, 255, 255}}) {
            const Image copy = through(painted(scratched, bar, colour), ".png");
            QCOMPARE(toMask(copy, false, &scratched).mask, marking(flat, bar));
            QCOMPARE(toMask(copy, false, &deep).mask, marking(flat, bar));
        }
        const Image red = painted(scratched, bar, {237, 28, 36});
        QCOMPARE(toMask(through(red, ".jpg"), false, &scratched).mask, marking(flat, bar));
        QCOMPARE(toMask(red).mask, marking(flat, bar));
        const Image paper = made(flat, SampleType::UInt8, [](Voxel) { return 255; });
        QCOMPARE(toMask(painted(paper, bar, {255, 0, 0}), false, &photo_).mask, marking(flat, bar));
        VERIFY_MENTIONS(errorOf([&] { toMask(photo_, false, &photo_); }), "nothing painted");
    }

    void aPlainMaskIsNoCopyOfADarkPicture() {
        const Image night = made(flat, SampleType::UInt8, [](Voxel at) {
            return bar.holds(at) ? 255 : (7 * at.x + at.y) % 61 == 0 ? 140 : 0;
        });
        const Image mask = maskImage(marking(flat, bar), night);
        QCOMPARE(toMask(mask, false, &night).mask, marking(flat, bar));
        QCOMPARE(toMask(through(mask, ".jpg"), false, &night).mask, marking(flat, bar));
    }

    void nanMarksNothingUnlessItIsAllThatDiffers() {
        for (const Values& row : {Values{1, NAN, NAN}, Values{0.8, NAN, 0.1}, Values{NAN, 0, 0}})
            QVERIFY(std::ranges::equal(toMask(imageOf({3, 1}, SampleType::Float32, row)).mask.values(),
                                       Values{1, 0, 0}));
    }

    void hintsAtAMaskThatIsTheWrongWayRound() {
        const Image inverted =
            made(flat, SampleType::UInt8, [](Voxel at) { return bar.holds(at) ? 0 : 255; });
        VERIFY_MENTIONS(joined(toMask(inverted).notes), "use MaskOptions::invert");
        QVERIFY(toMask(inverted, true).notes.empty());
        VERIFY_MENTIONS(joined(toMask(maskImage(marking(flat, bar), photo_), true).notes),
                        "leave out MaskOptions::invert");
        QVERIFY(toMask(maskImage(randomMask(flat, 0.2), photo_)).notes.empty());
    }

    void laysAnyOrderOfAxesByItsPlace() {
        std::array order{0, 1, 2};
        do {
            for (int flips = 0; flips < 8; ++flips) {
                std::array<double, 3> origin = {};
                std::array<std::array<double, 3>, 3> steps = {};
                for (int axis = 0; axis < 3; ++axis) {
                    const bool flipped = (flips >> axis & 1) != 0;
                    steps[axis][order[axis]] = flipped ? -1 : 1;
                    origin[order[axis]] = flipped ? sidesOf(solid)[order[axis]] - 1 : 0;
                }
                const Extent extent =
                    extentOf(eachAxis([&](int axis) { return sidesOf(solid)[order[axis]]; }));
                QCOMPARE(toMask(regridded(extent, origin, steps, inLesion), false, &scan_).mask,
                         marking(solid, lesion));
                QVERIFY(toReference(regridded(extent, origin, steps, ramp), scan_).image.sameSamples(scan_));
            }
        } while (std::ranges::next_permutation(order).found);
    }

    void laysABoxAndOtherVoxelSizesByTheirPlace() {
        constexpr std::array<std::array<double, 3>, 3> halves{{{0.5, 0, 0}, {0, 0.5, 0}, {0, 0, 0.5}}};
        // The last is one slice, which reading turns upright.
        for (const Image& file :
             {regridded({5, 4, 3}, {0, 3, 1}, sameSteps, inLesion),
              regridded({18, 16, 14}, {-0.25, -0.25, -0.25}, halves, inLesion),
              regridded({3, 4, 7}, {-1, 0.5, 0}, {{{3, 0, 0}, {0, 2, 0}, {0, 0, 1}}}, inLesion),
              regridded({9, 8, 1}, {0, 0, 2}, sameSteps, inLesion)})
            QCOMPARE(toMask(through(file, ".nii"), false, &scan_).mask, marking(solid, lesion));
        for (const Axis axis : {Axis::X, Axis::Y, Axis::Z}) {
            const Image slice = extractSlice(scan_, axis, lesion.low[static_cast<int>(axis)]);
            QCOMPARE(toMask(regridded(solid, {}, sameSteps, inLesion), false, &slice).mask,
                     extractSlice(marking(solid, lesion), scan_, axis, lesion.low[static_cast<int>(axis)]));
        }
        const Image laid =
            toReference(regridded({18, 16, 8}, {-0.25, -0.25, -0.25}, halves, ramp), scan_).image;
        QCOMPARE_LT(std::abs(laid.at(4, 5, 2) - 254), 1e-9);
        QVERIFY(std::isnan(laid.at(4, 5, 5)));
    }

    void refusesWhatLiesElsewhereAndNamesBothPlaces() {
        const auto shifted = [](std::array<double, 3> at) { return inLesion({at[0], at[1] - 100, at[2]}); };
        const Image far = regridded(solid, {0, 100, 0}, sameSteps, shifted);
        for (const std::string& message :
             {errorOf([&] { toMask(far, false, &scan_); }), errorOf([&] { toReference(far, scan_); })})
            VERIFY_MENTIONS(
                message, "spans R 170 to 184, A 43 to 55, S 9 to 27 mm, but the image spans R -30 to -16,");
        Image placeless = regridded(solid, {}, sameSteps, inLesion);
        placeless.metadata().affine = Affine{{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}};
        const LoadedMask laid = toMask(placeless, false, &scan_);
        QCOMPARE(laid.mask, marking(solid, lesion));
        VERIFY_MENTIONS(joined(laid.notes), "identity");
        placeless.metadata().affine = Affine{{{-1, 0, 0, 0}, {0, -1, 0, 0}, {0, 0, 1, 0}}};
        QCOMPARE(toMask(placeless, false, &scan_).mask, marking(solid, lesion));
    }

    void aSliceWithTheIdentityIsForEverySlice() {
        Image slice = regridded({9, 8, 1}, {0, 0, 2}, sameSteps, inLesion);
        slice.metadata().affine = Affine{{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}};
        QCOMPARE(toMask(through(slice, ".nii"), false, &scan_).mask,
                 extractSlice(marking(solid, lesion), scan_, Axis::Z, 2));
    }

    void takesEveryLayerOfASegmentation() {
        const Image file =
            scratch_
                .load(
                    "NRRD0004\ntype: uchar\ndimension: 4\nsizes: 2 4 1 2\nkinds: list domain domain domain\n"
                    "encoding: text\nSegment0_Layer:=0\n\n1 0  1 2  0 2  0 0  0 0  0 0  0 0  0 0")
                .image;
        QVERIFY(std::ranges::equal(toMask(file).mask.values(), Values{1, 1, 1, 0, 0, 0, 0, 0}));
        QVERIFY(std::ranges::equal(toMask(file, MaskOptions{false, {2}}, nullptr).mask.values(),
                                   Values{0, 1, 1, 0, 0, 0, 0, 0}));
        QCOMPARE(labelsOf(file).size(), 2U);

        // One slice, which reading turns, with a segment inside another.
        const std::string header =
            "NRRD0004\ntype: uchar\ndimension: 4\nsizes: 2 3 2 1\nkinds: list domain domain domain\nspace: "
            "LPS\n"
            "space directions: none (0,1,0) (0,0,1) (1,0,0)\nencoding: text\nSegment0_Layer:=0\n\n";
        const Image nested = scratch_.load(header + "1 2  1 0  0 0  0 0  0 0  0 0").image;
        QCOMPARE(labelsOf(nested).size(), 2U);
        QCOMPARE(toMask(nested, MaskOptions{false, {2}}, nullptr).mask,
                 toMask(scratch_.load(header + "2 0  0 0  0 0  0 0  0 0  0 0").image).mask);
    }

    void laysOneMapOnAnother() {
        const auto map = [&](const Values& values, double east, double system = 32633) {
            return scratch_
                .load(stackFile({pack(values)}, {{33550, doubleField({30, 30, 0})},
                                                 {34735, shortField({1, 1, 0, 1, 3072, 0, 1, system})},
                                                 {33922, doubleField({0, 0, 0, east, 4e6, 0})}}))
                .image;
        };
        const Image land = map({1, 2, 3, 4, 5, 6}, 5e5);
        QVERIFY(std::ranges::equal(toMask(map({1, 0, 0, 0, 0, 0}, 5e5 + 60), false, &land).mask.values(),
                                   Values{0, 0, 1, 0, 0, 0}));
        VERIFY_MENTIONS(errorOf([&] {
                            toMask(map({1, 0, 0, 0, 0, 0}, 5e5, 32634), false, &land);
                        }),
                        "EPSG:32634, but the image's are in EPSG:32633");
    }
};

QTEST_APPLESS_MAIN(MasksTest)
#include "masks_test.moc"

#include "tests/io/made_files.h"
#include "tests/io/scratch.h"

#include <lacuna/imaging/compose.h>
#include <lacuna/imaging/slices.h>

#include <QTest>

#include <cmath>

using namespace lacuna;
using namespace lacuna::test;

class VolumesTest : public QObject {
    Q_OBJECT

    Scratch scratch_;
    const Values twelve_ = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 300};
    const std::string shorts_ = pack<std::int16_t>(twelve_);

    Image load(const std::string& file) { return scratch_.load(file).image; }

private slots:
    void readsAMatrixAsRowsAndColumnsInEitherOrder() {
        for (const std::string& file :
             {npyFile("<f8", "2, 3", pack<double>({1, 2, 3, 4, 5, -6})),
              npyFile(">i4", "2, 3", pack<std::int32_t>({1, 4, 2, 5, 3, -6}, big), true),
              npyFile("|i1", "2L, 3L", pack<std::int8_t>({1, 2, 3, 4, 5, -6})),
              npyFile(">f4", "2, 3", pack<float>({1, 2, 3, 4, 5, -6}, big))}) {
            const Image matrix = load(file);
            QCOMPARE(toString(matrix.extent()), "3x2");
            QCOMPARE(valuesOf(matrix), (Values{1, 2, 3, 4, 5, -6}));
        }
    }

    void writesArraysBackInTheirShape() {
        for (const std::string shape : {"3, 4", "2, 3, 2", "3, 4, 1", "1, 3, 4", "12, 1"}) {
            const std::string written = scratch_.encode(load(npyFile("<i2", shape, shorts_)), ".npy");
            VERIFY_MENTIONS(written, "{'descr': '<i2', 'fortran_order': False, 'shape': (" + shape + "), }");
            QCOMPARE(written.substr(128), shorts_);
        }
    }

    void refusesArraysThatAreNoImages() {
        VERIFY_MENTIONS(scratch_.refusal(npyFile("<i2", "12,", shorts_)), "1-D");
        VERIFY_MENTIONS(scratch_.refusal(npyFile("<c8", "1, 3", shorts_)), "complex");
        VERIFY_MENTIONS(scratch_.refusal(npyFile("|O", "1, 3", shorts_)), "dtype");
        VERIFY_MENTIONS(scratch_.refusal(npyFile("<i2", "0, 3", "")), "no pixels");
    }

    void keepsNanAsMissing() {
        const std::string samples = pack<float>({1, NAN, 3, 4});
        for (const std::string& file :
             {npyFile("<f4", "2, 2", samples), niftiHeader({.sides = {2, 1, 2}, .datatype = 16}) + samples}) {
            QVERIFY(std::ranges::equal(ownGaps(load(file)).values(), Values{0, 1, 0, 0}));
            QVERIFY(std::isnan(load(scratch_.encode(load(file), ".nii.gz")).at(1, 0)));
        }
    }

    void readsNiftiInEveryForm() {
        for (const int version : {1, 2}) {
            for (const std::endian order : {little, big}) {
                const std::string voxels = pack<std::int16_t>(twelve_, order);
                const std::string whole = niftiHeader({.version = version, .order = order}) + voxels;
                const std::string header = niftiHeader({.version = version, .order = order, .isPair = true});
                for (const auto& path :
                     {scratch_.put("a.nii", whole), scratch_.put("a.nii.gz", gzipped(whole)),
                      scratch_.put("b.hdr", header), scratch_.put("b.img", voxels),
                      scratch_.put("C.HDR", header), scratch_.put("C.IMG.GZ", gzipped(voxels))}) {
                    const Image volume = readImage(path).image;
                    QCOMPARE(toString(volume.extent()), "2x3x2");
                    QCOMPARE(valuesOf(volume), twelve_);
                    QCOMPARE(*volume.metadata().affine,
                             (Affine{{{-2, 0, 0, 10}, {0, 3, 0, 20}, {0, 0, 4, 30}}}));
                }
            }
        }
        VERIFY_MENTIONS(scratch_.refusal(niftiHeader({.isPair = true})), ".img");
        VERIFY_MENTIONS(scratch_.refusal(niftiHeader({.version = 2, .intent = 3001}) + shorts_), "CIFTI");
    }

    void scalesUnlessTheSlopeIsZeroOrNan() {
        const auto last = [&](double slope) {
            return valuesOf(load(niftiHeader({.slope = slope, .intercept = -7}) + shorts_)).back();
        };
        QCOMPARE(last(0.5), 143.0);
        QCOMPARE(last(-2), -607.0);
        QCOMPARE(last(0), 300.0);
        QCOMPARE(last(NAN), 300.0);
    }

    void picksAFrame() {
        const std::string file = gzipped(niftiHeader({.sides = {2, 1, 2, 3}}) + shorts_);
        const LoadedImage loaded = scratch_.load(file, {.frame = 1});
        QCOMPARE(valuesOf(loaded.image), (Values{4, 5, 6, 7}));
        QCOMPARE(loaded.frames, 3);
        VERIFY_MENTIONS(joined(loaded.notes), "frame 1 of 0 to 2");
        VERIFY_MENTIONS(scratch_.refusal(file, {.frame = 3}), "no frame 3");
    }

    void writesEveryFrameBackWithItsDimensionsAndTimeStep() {
        for (const Values& sides : {Values{2, 1, 2, 3}, Values{2, 2, 1, 3}, Values{2, 1, 1, 2, 3}}) {
            std::string file = niftiHeader({.sides = sides, .slope = 0.5}) + shorts_;
            file.replace(92, 4, pack<float>({2.5}));
            file.replace(136, 4, pack<float>({7}));
            std::vector<std::shared_ptr<const Image>> frames;
            for (const Image& frame : readFrames(scratch_.put("film.nii.gz", gzipped(file))).images) {
                QVERIFY(frame.sameSamples(scratch_.load(file, {static_cast<int>(frames.size())}).image));
                frames.push_back(std::make_shared<const Image>(frame));
            }
            writeFrames(scratch_ / "again.nii", frames, Overwrite::Allow);
            const std::string written = readFile(scratch_ / "again.nii");
            // The dimensions, the steps, the units, the first time and the voxels.
            for (const auto& [start, size] : {std::pair<int, std::size_t>(40, 2 + 2 * sides.size()),
                                              {80, 16},
                                              {123, 1},
                                              {136, 4},
                                              {352, 24}})
                QCOMPARE(written.substr(start, size), file.substr(start, size));
            VERIFY_MENTIONS(errorOf([&] { writeFrames(scratch_ / "again.png", frames, Overwrite::Allow); }),
                            "hold 4-D");
        }
    }

    void framesOfDifferentScalesKeepTheirRealValues() {
        Image second = imageOf({2, 1, 2}, SampleType::Int16, {1, 2, 3, 4});
        const auto first = std::make_shared<const Image>(second);
        second.metadata().slope = 0.1;
        writeFrames(scratch_ / "mixed.nii", {first, std::make_shared<const Image>(second)}, Overwrite::Allow);
        QCOMPARE(valuesOf(readImage(scratch_ / "mixed.nii", {1}).image), valuesOf(second));
    }

    void writesNiftiBackAsItWas() {
        struct Field {
            std::size_t start;
            std::size_t size;
        };
        // The type, the spacing, the scaling, both transforms, and the voxels.
        const std::vector<Field> first = {{70, 2}, {76, 16}, {112, 8}, {252, 76}, {352, 24}};
        const std::vector<Field> second = {{12, 2}, {104, 32}, {176, 16}, {344, 152}, {544, 24}};
        for (const Values& sides : {Values{2, 3, 2}, Values{4, 3}}) {
            for (const int version : {1, 2}) {
                const std::string file =
                    niftiHeader({.sides = sides, .version = version, .slope = 0.3, .intercept = 5}) + shorts_;
                const std::string written = scratch_.encode(load(file), ".nii");
                for (const Field& field : version == 1 ? first : second)
                    QCOMPARE(written.substr(field.start, field.size), file.substr(field.start, field.size));
            }
        }
    }

    void writesNiftiAsAnArrayOfRealValuesIndexedXFirst() {
        const std::string array = scratch_.encode(load(niftiHeader({.slope = 2}) + shorts_), ".npy");
        VERIFY_MENTIONS(array, "(2, 3, 2)");
        QCOMPARE(array.substr(128), pack<double>({0, 12, 4, 16, 8, 20, 2, 14, 6, 18, 10, 600}));
    }

    void keepsASliceInItsPlaceInTheBody() {
        const Image slice = extractSlice(load(niftiHeader({}) + shorts_), Axis::Y, 2);
        const std::string written = scratch_.encode(slice, ".nii");
        QCOMPARE(written.substr(280, 48), pack<float>({-2, 0, 0, 10, 0, 0, 3, 26, 0, 4, 0, 30}));
        QCOMPARE(written.substr(352), pack<std::int16_t>({4, 5, 10, 300}));
        QVERIFY(load(written).sameSamples(slice));
    }

    void bringsAMaskOfAnyFormatOntoItsVoxels() {
        const Image volume = load(niftiHeader({}) + shorts_);
        Mask mask(volume.extent());
        mask(1, 0, 0) = mask(0, 1, 1) = 1;
        for (const char* name : {"mask.nii.gz", "mask.npy", "mask.tif"}) {
            writeMask(scratch_ / name, mask, volume, Overwrite::Refuse);
            QCOMPARE(readMask(scratch_ / name, false, &volume).mask, mask);
        }
        const auto array =
            scratch_.put("numpy", npyFile("|b1", "2, 3, 2", pack({0, 0, 0, 1, 0, 0, 1, 0, 0, 0, 0, 0})));
        QCOMPARE(readMask(array, false, &volume).mask, mask);
    }

    void fitsAVolumeToTheTiffStackMadeOfIt() {
        const Image volume = load(niftiHeader({}) + shorts_);
        const Image stack = load(scratch_.encode(volume, ".tif"));
        QVERIFY(!stack.sameSamples(volume));
        QVERIFY(inAxesOf(volume, stack).sameSamples(stack));
        const Image raw = scratch_.load(shorts_, {.raw = RawLayout{{2, 3, 2}, SampleType::Int16}}).image;
        QVERIFY(inAxesOf(volume, raw).sameSamples(raw));
    }

    void readsRawDataOfExactlyTheGivenSize() {
        const std::string samples = pack<std::int16_t>(twelve_, big);
        const ReadOptions options{.raw = RawLayout{{3, 2, 2}, SampleType::Int16, big}};
        QCOMPARE(valuesOf(scratch_.load(samples, options).image), twelve_);
        QCOMPARE(valuesOf(scratch_.load(gzipped(samples), options).image), twelve_);
        VERIFY_MENTIONS(scratch_.refusal(samples + "x", options), "take 24 bytes, but the file has 25");
        VERIFY_MENTIONS(scratch_.refusal(gzipped(samples.substr(2)), options), "the file has 22");
        QCOMPARE(valuesOf(scratch_.load("\x1f\x8b\x08", {.raw = RawLayout{{3, 1}}}).image),
                 (Values{31, 139, 8}));
    }

    void stacksAFolderOfRawSlicesByNumber() {
        for (const double number : {10, 1, 9})
            scratch_.put("head/slice." + std::to_string(static_cast<int>(number)), pack({number, 0}));
        QCOMPARE(valuesOf(readImage(scratch_ / "head", {.raw = RawLayout{{2, 1}}}).image),
                 (Values{1, 0, 9, 0, 10, 0}));
        VERIFY_MENTIONS(errorOf([&] {
                            readImage(scratch_ / "head", {.raw = RawLayout{{2, 1, 4}}});
                        }),
                        "holds 3 files");
    }
};

QTEST_APPLESS_MAIN(VolumesTest)
#include "volumes_test.moc"

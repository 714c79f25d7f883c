#include "tests/io/made_files.h"
#include "tests/io/scratch.h"

#include <lacuna/imaging/slices.h>

#include <QTest>

#include <bzlib.h>

using namespace lacuna;
using namespace lacuna::test;
using namespace std::string_literals;
namespace fs = std::filesystem;

namespace {

const Values counting = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, -12};
const std::string shorts = pack<std::int16_t>(counting);
/// No two axes are alike, and none runs along its own.
const Affine place = {{{0, 0, -4, 10}, {2, 0, 0, -20}, {0, -3, 0, 30}}};

std::string nrrd(const std::string& fields) {
    return "NRRD0005\n# made by hand\ntype: short\ndimension: 3\nsizes: 2 3 2\nendian: little\nnote:=type: "
           "text\n" +
           fields;
}

std::string metaImage(const std::string& fields, const std::string& dataFile = "LOCAL") {
    return "ObjectType = Image\r\nNDims = 3\r\nDimSize = 2 3 2\r\nElementType = MET_SHORT\r\n" + fields +
           "ElementDataFile = " + dataFile + "\r\n";
}

std::string mgh(const Values& sides, int type = 4) {
    std::string header = pack<std::int32_t>({1, sides[0], sides[1], sides[2], sides[3], 1.0 * type, 0}, big) +
                         pack<std::int16_t>({1}, big) +
                         pack<float>({2, 3, 4, 0, 1, 0, 0, 0, -1, -1, 0, 0, 6, -18, 25.5}, big);
    header.resize(284);
    return header;
}

std::string bzipped(std::string content) {
    std::string packed(content.size() + 1000, '\0');
    auto size = static_cast<unsigned>(packed.size());
    BZ2_bzBuffToBuffCompress(packed.data(), &size, content.data(), content.size(), 1, 0, 0);
    return packed.substr(0, size);
}

} // namespace

class VoxelFormatsTest : public QObject {
    Q_OBJECT

    Scratch scratch_;

    Values values(const std::string& file, int frame = 0) {
        return valuesOf(scratch_.load(file, {frame}).image);
    }
    Affine affine(const std::string& file) {
        return scratch_.load(file).image.metadata().affine.value_or(Affine());
    }

private slots:
    void aHeaderReplacesOnlyItsOwnData() {
        scratch_.put("scan.raw", "another's");
        scratch_.put("scan.nhdr", nrrd("# as in scan.raw\nencoding: gzip\ndata file: scan.raw.gz\n"));
        const Image image = imageOf({2, 3, 2}, SampleType::Int16, counting);
        for (int time = 0; time < 2; ++time)
            writeImage(scratch_ / "scan.nhdr", image, Overwrite::Allow);
        QCOMPARE(readFile(scratch_ / "scan.raw"), "another's"s);
        QVERIFY(readImage(scratch_ / "scan.nhdr").image.sameSamples(image) &&
                !fs::exists(scratch_ / "scan-3.raw"));
    }

    void readsEveryEncoding() {
        QCOMPARE(values(nrrd("encoding: raw\n\n") + shorts), counting);
        QCOMPARE(values(nrrd("encoding: raw\nendian: big\n\n") + pack<std::int16_t>(counting, big)),
                 counting);
        QCOMPARE(values(nrrd("encoding: gz\n\n") + gzipped(shorts.substr(0, 7)) + gzipped(shorts.substr(7))),
                 counting);
        QCOMPARE(values(nrrd("encoding: bzip2\n\n") + bzipped(shorts)), counting);
        QCOMPARE(values(nrrd("encoding: ASCII\n\n1 2 3\n4,5\t6 7 8 9 1e1 +11 -12")), counting);
        QCOMPARE(values(nrrd("encoding: hex\n\n01000200030004000500060\n00700080009000A000b00f4ff")),
                 counting);
        QCOMPARE(values(nrrd("encoding: raw\nline skip: 1\nbyte skip: 2\n\nline\nxx") + shorts), counting);
        QCOMPARE(values(nrrd("encoding: raw\nbyteskip: -1\n\nanything") + shorts), counting);
        QCOMPARE(values(nrrd("encoding: gzip\nbyte skip: 3\n\n") + gzipped("xxx" + shorts)), counting);
        QCOMPARE(values(metaImage("") + shorts), counting);
        QCOMPARE(values(metaImage("CompressedData = True\nElementByteOrderMSB = True\n") +
                        zlibbed(pack<std::int16_t>(counting, big))),
                 counting);
        QCOMPARE(values(metaImage("BinaryData = False\n") + "1 2 3 4 5 6 7 8 9 10 11 -12\n"), counting);
        QCOMPARE(values(gzipped(mgh({2, 3, 2, 1}) + pack<std::int16_t>(counting, big))), counting);
        VERIFY_MENTIONS(scratch_.refusal(nrrd("encoding: text\n\n1 2 3 4 5 6 7 8 9 10 11 1.5")),
                        "not a number of type int16");
        VERIFY_MENTIONS(scratch_.refusal(nrrd("encoding: zrl\n\n")), "encoding, 'zrl'");
    }

    void placesEachInTheBody() {
        const auto inSpace = [](const std::string& space, const std::string& directions,
                                const std::string& origin) {
            return nrrd("encoding: raw\nspace: " + space + "\nspace directions: " + directions +
                        "\nspace origin: " + origin + "\n\n") +
                   shorts;
        };
        QCOMPARE(affine(inSpace("RAS", "(0,2,0) (0,0,-3) (-4,0,0)", "(10,-20,30)")), place);
        QCOMPARE(affine(inSpace("left-anterior-superior", "(0,2,0) (0,0,-3) (4,0,0)", "(-10,-20,30)")),
                 place);
        QCOMPARE(affine(inSpace("LPS\nspace units: \"m\" \"cm\" \"mm\"",
                                "( 0, -0.2, 0 ) (0,0,-3) (0.004,0,0)", "(-0.01,2,30)")),
                 place);
        QCOMPARE(
            affine(
                metaImage(
                    "TransformMatrix = 0 -1 0 0 0 -1 1 0 0\nOffset = -10 20 30\nElementSpacing = 2 3 4\n") +
                shorts),
            place);
        QCOMPARE(affine(mgh({2, 3, 2, 1}) + shorts), place);
        const LoadedImage unplaced = scratch_.load(nrrd("encoding: raw\nspacings: 2 3 4\n\n") + shorts);
        QCOMPARE(unplaced.image.metadata().spacing, (std::array{2.0, 3.0, 4.0}));
        VERIFY_MENTIONS(joined(unplaced.notes), "no orientation");
    }

    void findsFramesAndColoursOnAnyAxis() {
        const auto withKinds = [](const std::string& sizes, const std::string& kinds) {
            return nrrd("encoding: raw\nsizes: " + sizes + "\nkinds: " + kinds + "\n\n") + shorts;
        };
        QCOMPARE(values(withKinds("2 3 2", "list domain domain"), 1), (Values{2, 4, 6, 8, 10, -12}));
        QCOMPARE(values(withKinds("2 3 2", "domain list domain"), 1), (Values{3, 4, 9, 10}));
        QCOMPARE(values(withKinds("2 3 2", "space space time"), 1), (Values{7, 8, 9, 10, 11, -12}));
        QCOMPARE(valuesOf(scratch_.load(withKinds("3 2 2", "RGB-color domain domain")).image, 1),
                 (Values{2, 5, 8, 11}));
        QCOMPARE(valuesOf(scratch_.load(withKinds("2 2 3", "domain domain RGB-color")).image, 1),
                 (Values{5, 6, 7, 8}));
        const std::string film =
            mgh({2, 1, 2, 3}) + pack<std::int16_t>(counting, big) + pack<float>({2500}, big);
        const LoadedFrames frames = readFrames(scratch_.put("film.mgz", gzipped(film)));
        QCOMPARE(valuesOf(frames.images.at(2)), (Values{9, 10, 11, -12}));
        QCOMPARE(frames.images[0].metadata().timeStep, 2.5);
    }

    void skipsLargeFrames() {
        const Image first = randomImage({300, 300}, SampleType::UInt8);
        const std::string frame(reinterpret_cast<const char*>(first.bytes(0).data()), first.bytes(0).size());
        const std::string blank(frame.size(), '\0');
        const std::string file = mgh({300, 300, 1, 5}, 0) + blank + blank + frame + blank + blank;
        for (const std::string& form : {file, gzipped(file)})
            QCOMPARE(scratch_.load(form, {2}).image.at(0, 0), first.at(0, 0));
        VERIFY_MENTIONS(scratch_.refusal(gzipped(file.substr(0, file.size() - 1)), {2}), "truncated");
    }

    void readsDetachedData() {
        const auto read = [&](const std::string& header) {
            return valuesOf(readImage(scratch_.put("study/header", header)).image);
        };
        scratch_.put("study/all of it.raw", shorts);
        scratch_.put("study/packed.gz", gzipped(shorts));
        scratch_.put("study/slices/z09", "xx" + shorts.substr(0, 12));
        scratch_.put("study/slices/z10", "xx" + shorts.substr(12));
        QCOMPARE(read(nrrd("encoding: raw\ndata file: ./all of it.raw\n")), counting);
        QCOMPARE(read(nrrd("encoding: gzip\ndatafile: packed.gz\n")), counting);
        QCOMPARE(read(nrrd("encoding: raw\nbyte skip: 2\ndata file: slices/z%02d 9 10 1\n")), counting);
        QCOMPARE(read(nrrd("encoding: raw\nbyte skip: -1\ndata file: LIST\nslices/z09\nslices/z10\n")),
                 counting);
        QCOMPARE(read(metaImage("", "C:\\scans\\all of it.raw")), counting);
        QCOMPARE(read(metaImage("HeaderSize = 2\n", "LIST 2D\nslices/z09\nslices/z10")), counting);
        VERIFY_MENTIONS(errorOf([&] { read(metaImage("", "lost.raw")); }), "'lost.raw' is not beside it");
        VERIFY_MENTIONS(errorOf([&] { read(metaImage("", "slices/z09")); }), "z09: the file is truncated");
        VERIFY_MENTIONS(errorOf([&] { read(metaImage("", "z%s%n 1 2 1")); }), "no %d");

        const fs::path secret = scratch_.put("secret", shorts);
        fs::create_symlink(secret, scratch_ / "study/link");
        for (const std::string& name : {"../secret"s, secret.string(), "link"s})
            VERIFY_MENTIONS(errorOf([&] { read(metaImage("", name)); }), "outside the header's folder");
    }

    void writesValuesAndPlaceBack() {
        for (const std::string extension : {".nrrd", ".nhdr", ".mha", ".mhd", ".mgz", ".mgh"}) {
            const bool isMgh = extension.starts_with(".mg");
            for (int number = 0; number < 10; ++number) {
                const auto type = static_cast<SampleType>(number);
                Image volume = isMgh ? imageOf({2, 3, 2}, type, {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 127})
                                     : randomImage({2, 3, 2}, type);
                volume.metadata().affine = place;
                for (const Image& image : {volume, extractSlice(volume, Axis::Y, 1)}) {
                    writeImage(scratch_ / ("out" + extension), image, Overwrite::Allow);
                    const Image back = readImage(scratch_ / ("out" + extension)).image;
                    QVERIFY2(isMgh ? valuesOf(back) == valuesOf(image) : back.sameSamples(image),
                             extension.c_str());
                    QCOMPARE(back.metadata().affine, image.metadata().affine);
                }
            }
        }
        const Image colour = randomImage({5, 6}, SampleType::UInt16, 3, true);
        for (const char* extension : {".nrrd", ".mha"})
            QVERIFY(scratch_.load(scratch_.encode(colour, extension)).image.sameSamples(colour));
        VERIFY_MENTIONS(errorOf([&] { scratch_.encode(colour, ".mgz"); }), "MGH cannot hold colour");
    }

    void writesFramesWithTheirTimeStep() {
        std::vector<std::shared_ptr<const Image>> frames;
        for (const double slope : {1.0, 0.5}) {
            Image frame = imageOf({2, 3, 2}, SampleType::Int16, counting);
            frame.metadata() = {.slope = slope, .affine = place, .timeStep = 2.5};
            frames.push_back(std::make_shared<Image>(frame));
        }
        for (const std::string name : {"film.nrrd", "film.mhd", "film.mgz"}) {
            writeFrames(scratch_ / name, frames, Overwrite::Allow);
            const Image back = readFrames(scratch_ / name).images.at(1);
            QCOMPARE(valuesOf(back), valuesOf(*frames[1]));
            QCOMPARE(back.metadata().affine, place);
            QCOMPARE(back.metadata().timeStep, 2.5);
        }
    }

    void writesRealValuesInTheLeastType() {
        Image scan = imageOf({2, 1}, SampleType::UInt16, {0, 3000});
        scan.metadata().intercept = -1024;
        const Image back = scratch_.load(scratch_.encode(scan, ".nrrd")).image;
        QVERIFY(back.type() == SampleType::Int16);
        QCOMPARE(valuesOf(back), (Values{-1024, 1976}));
        scan.metadata().slope = 0.1234567891;
        QCOMPARE(valuesOf(scratch_.load(scratch_.encode(scan, ".mha")).image), valuesOf(scan));
        VERIFY_MENTIONS(joined(writeImage(scratch_ / "rounded.mgz", scan, Overwrite::Refuse)),
                        "rounded to float32");
    }

    void sparesAnotherFileOfTheDatasName() {
        scratch_.put("pair/head.raw", "theirs");
        for (const double value : {1, 2}) {
            writeImage(scratch_ / "pair/head.mhd", imageOf({1, 1}, SampleType::UInt8, {value}),
                       Overwrite::Allow);
            QCOMPARE(readFile(scratch_ / "pair/head-2.raw"), pack({value}));
        }
        QCOMPARE(readFile(scratch_ / "pair/head.raw"), "theirs"s);
    }

    void enforcesTheLimitsFromTheHeader() {
        for (const auto& [side, cause] : {std::pair(30000, "100 megapixels"), {9000, "truncated"}}) {
            const std::string sizes = std::to_string(side) + ' ' + std::to_string(side) + " 2\n";
            for (const std::string encoding : {"raw", "gzip", "bzip2", "text", "hex"})
                VERIFY_MENTIONS(scratch_.refusal(nrrd("sizes: " + sizes + "encoding: " + encoding + "\n\n1")),
                                cause);
            VERIFY_MENTIONS(scratch_.refusal(metaImage("DimSize = " + sizes) + shorts), cause);
            VERIFY_MENTIONS(scratch_.refusal(gzipped(mgh({1.0 * side, 1.0 * side, 2, 1}))), cause);
        }
        VERIFY_MENTIONS(scratch_.refusal(mgh({1001, 1000, 1000, 1})), "1 gigavoxel");
    }
};

QTEST_APPLESS_MAIN(VoxelFormatsTest)
#include "voxel_formats_test.moc"

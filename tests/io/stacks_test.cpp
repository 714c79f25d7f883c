#include "tests/io/made_fields.h"
#include "tests/io/scratch.h"
#include "tests/support/command.h"

#include <lacuna/io/mask_file.h>
#include <lacuna/support/random.h>

#include <QProcess>
#include <QTest>

#include <cmath>

using namespace lacuna;
using namespace lacuna::test;

namespace {

constexpr int description = 270;

/// Each page holds its own number.
std::vector<std::string> numberedPages(int count) {
    std::vector<std::string> pages(count);
    for (int page = 0; page < count; ++page)
        pages[page] = pack<std::uint16_t>(Values(6, page), big);
    return pages;
}

Values pagesOf(const Image& frame) {
    Values pages(frame.extent().depth);
    for (int z = 0; z < frame.extent().depth; ++z)
        pages[z] = frame.at(0, 0, z);
    return pages;
}

const Fields hyperstack = {
    {description, textField("ImageJ=1.54f\nimages=12\nchannels=2\nslices=3\nframes=2\nhyperstack=true\nunit="
                            "\\u00B5m\nspacing=1.5\nfinterval=4\n")},
    {282, fractionField(5, 1)},
    {283, fractionField(10, 3)},
    {296, shortField({1})}};

std::string omeText(const std::string& order, const std::string& planes) {
    return std::string(
               R"(<?xml version="1.0"?><OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06" UUID="own"><Image ID="Image:0">)"
               R"(<Pixels ID="Pixels:0" Type="uint16" SizeX="3" SizeY="2" SizeZ="3" SizeC="2" SizeT="2" PhysicalSizeX="0.2" PhysicalSizeY="0.3" )"
               R"(PhysicalSizeZ="1500" PhysicalSizeZUnit="nm" TimeIncrement="4" DimensionOrder=")")
        .append(order)
        .append(R"("><Channel ID="Channel:0:0" Name="DAPI"/><Channel ID="Channel:0:1" Name="GFP"/>)")
        .append(planes)
        .append("</Pixels></Image><StructuredAnnotations>SECRET</StructuredAnnotations></OME>");
}

void verifyCalibration(const Image& image) {
    QVERIFY(image.metadata().spacingInMillimetres);
    for (int axis = 0; axis < 3; ++axis)
        QCOMPARE_LT(std::abs(image.metadata().spacing[axis] / std::array{2e-4, 3e-4, 15e-4}[axis] - 1), 1e-6);
}

} // namespace

/// The stacks of microscopes.
class StacksTest : public QObject {
    Q_OBJECT

    Scratch scratch_;

    std::string writtenBack(const std::string& file) {
        std::vector<std::shared_ptr<const Image>> frames;
        for (const Image& frame : readFrames(scratch_.put("in.tif", file)).images)
            frames.push_back(std::make_shared<const Image>(frame));
        writeFrames(scratch_ / "out.tif", frames, Overwrite::Allow);
        return readFile(scratch_ / "out.tif");
    }

    Values pageOrder(const std::string& file) {
        return pagesOf(scratch_.load(file, {.pagesAsSlices = true}).image);
    }

private slots:
    void channelsAndMomentsAreFramesAndGoBackAsTheyLay() {
        for (const std::size_t listed : {12, 1}) {
            const std::string file = stackFile(numberedPages(12), hyperstack, listed);
            const std::string again = writtenBack(file);
            for (const std::string& each : {file, again}) {
                const LoadedImage loaded = scratch_.load(each, {3});
                QCOMPARE(loaded.frames, 4);
                QCOMPARE(pagesOf(loaded.image), Values({7, 9, 11}));
                verifyCalibration(loaded.image);
            }
            QCOMPARE(pageOrder(again), Values({0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}));
            VERIFY_MENTIONS(again, "images=12\nchannels=2\nslices=3\nframes=2\nhyperstack=true\nfinterval="
                                   "4\nspacing=1.5\nunit=\\u00B5m\n");
            const std::string one = scratch_.encode(scratch_.load(file, {1}).image, ".tif");
            VERIFY_MENTIONS(one, "images=3\nslices=3\nfinterval");
        }
    }

    void theCommandLineTakesEveryChannelUnasked() {
        const auto in = scratch_.put("in.tif", stackFile(numberedPages(12), hyperstack));
        const auto pagesAfter = [&](const QStringList& options) {
            QProcess::execute(LACUNA_CLI, QStringList{"restore", in.c_str(), "-o",
                                                      (scratch_ / "cli.tif").c_str(), "--force", "--quiet"} +
                                              options);
            return pageOrder(readFile(scratch_ / "cli.tif"));
        };
        QCOMPARE(pagesAfter({}), Values({0, 1, 2, 3, 4, 5}));
        QCOMPARE(pagesAfter({"--frame", "1"}), Values({1, 3, 5}));
        QCOMPARE(pagesAfter({"--frame", "all", "--slice", "2"}), Values({4, 5, 10, 11}));
        const Exit one = runCli((scratch_ / "").c_str(), "convert in.tif --slice 1 -o one.png");
        QVERIFY2(one.status == 0 && one.errors.contains("this is frame 0"), one.errors);
    }

    void framesAreAnAxisOfAnArray() {
        std::vector<std::shared_ptr<const Image>> frames;
        for (const double first : {1, 5})
            frames.push_back(std::make_shared<const Image>(
                imageOf({2, 1, 2}, SampleType::UInt8, {first, first + 1, first + 2, first + 3})));
        writeFrames(scratch_ / "pages.npy", frames, Overwrite::Allow);
        QCOMPARE(readFile(scratch_ / "pages.npy").substr(128), pack({1, 2, 3, 4, 5, 6, 7, 8}));
        for (auto& frame : frames) {
            Image byVoxel = *frame;
            byVoxel.metadata().indexedXFirst = true;
            frame = std::make_shared<const Image>(byVoxel);
        }
        writeFrames(scratch_ / "voxels.npy", frames, Overwrite::Allow);
        VERIFY_MENTIONS(readFile(scratch_ / "voxels.npy"), "(2, 1, 2, 2)");
        QCOMPARE(readFile(scratch_ / "voxels.npy").substr(128), pack({1, 5, 3, 7, 2, 6, 4, 8}));
    }

    void aFilmOfSinglePlanesIsAVolume() {
        const std::string file =
            stackFile(numberedPages(4), {{description, textField("ImageJ=1.54f\nimages=4\nframes=4\n")}});
        QCOMPARE(pagesOf(scratch_.load(file).image), Values({0, 1, 2, 3}));
        VERIFY_MENTIONS(writtenBack(file), "images=4\nframes=4\n");
    }

    void aDescriptionThatDoesNotFitIsNotBelieved() {
        const LoadedImage loaded = scratch_.load(stackFile(numberedPages(5), hyperstack));
        QCOMPARE(pagesOf(loaded.image), Values({0, 1, 2, 3, 4}));
        VERIFY_MENTIONS(joined(loaded.notes), "describes 12 pictures but the file has 5");
        VERIFY_MENTIONS(scratch_.refusal(stackFile(
                            numberedPages(3), {{description, textField("ImageJ=1.54f\nimages=900\n")}}, 1)),
                        "truncated");
        VERIFY_MENTIONS(scratch_.refusal(stackFile(
                            numberedPages(1), {{description, textField("ImageJ=1.54f\nchannels=-2\n")}})),
                        "claims -2 channels");
    }

    void signedValuesAndLookupTablesLeaveTheMeasurementsAlone() {
        const std::string shifted =
            stackFile({pack<std::uint16_t>({31768, 32768, 32769, 0, 0, 65535}, big)},
                      {{description, textField("ImageJ=1.54f\ncf=0\nc0=-32768.0\nc1=1.0\n")}});
        for (const std::string& file : {shifted, writtenBack(shifted)}) {
            QCOMPARE(valuesOf(scratch_.load(file).image), Values({-1000, 0, 1, -32768, -32768, 32767}));
            QVERIFY(scratch_.load(file).image.type() == SampleType::UInt16);
        }
        const Values bytes{255, 0, 0, 0, 0, 0};
        const std::string inverted = stackFile(
            {pack(bytes)}, {{description, textField("ImageJ=1.54f\n")}, {Photometric, shortField({0})}});
        for (const std::string& file : {inverted, writtenBack(inverted)}) {
            const Image image = scratch_.load(file).image;
            QVERIFY(valuesOf(image) == bytes && image.metadata().lowIsWhite);
            QVERIFY(std::ranges::equal(toMask(image).mask.values(), Values{1, 0, 0, 0, 0, 0}));
        }
        Values green(768);
        for (int i = 0; i < 256; ++i)
            green[256 + i] = 256 * i;
        const std::string coloured = stackFile({pack(bytes)}, {{description, textField("ImageJ=1.54f\n")},
                                                               {Photometric, shortField({3})},
                                                               {ColourMap, shortField(green)}});
        QCOMPARE(valuesOf(scratch_.load(coloured).image), bytes);
        QVERIFY(writtenBack(coloured).find(pack<std::uint16_t>(green)) != std::string::npos);
    }

    void omeFollowsItsOrderOfDimensions() {
        for (const auto& [order, pages] :
             {std::pair("XYZCT", Values{3, 4, 5}), {"XYCZT", {1, 3, 5}}, {"XYTZC", {6, 8, 10}}}) {
            const std::string file =
                stackFile(numberedPages(12), {{description, textField(omeText(order, "<TiffData/>"))}});
            const std::string again = writtenBack(file);
            for (const std::string& each : {file, again}) {
                QCOMPARE(pagesOf(scratch_.load(each, {1}).image), pages);
                verifyCalibration(scratch_.load(each).image);
            }
            QCOMPARE(pageOrder(again), pageOrder(file));
            for (const char* part :
                 {R"(Name="GFP")", R"(PhysicalSizeZ="1500" PhysicalSizeZUnit="nm")", R"(TimeIncrement="4")"})
                VERIFY_MENTIONS(again, part);
            QVERIFY(again.find("SECRET") == std::string::npos);
            QVERIFY(scratch_.encode(scratch_.load(file, {1}).image, ".tif").find("DAPI") ==
                    std::string::npos);
        }
    }

    void omeSaysWhereEachPlaneIs() {
        const auto load = [&](const std::string& planes) {
            return scratch_.load(
                stackFile(numberedPages(12), {{description, textField(omeText("XYZCT", planes))}}));
        };
        const std::string first =
            R"(<TiffData IFD="6" PlaneCount="6"/><TiffData IFD="0" FirstT="1" PlaneCount="6">)";
        QCOMPARE(pagesOf(load(first + "<UUID>own</UUID></TiffData>").image), Values({6, 7, 8}));
        VERIFY_MENTIONS(joined(load(first + "<UUID>other</UUID></TiffData>").notes), "not in this file");
    }

    void aDamagedStackIsReadOrRefused() {
        Random random(9);
        int read = 0;
        for (int trial = 0; trial < 200; ++trial) {
            std::string file =
                stackFile(numberedPages(12),
                          trial % 2 == 0 ? hyperstack
                                         : Fields{{description, textField(omeText("XYZCT", "<TiffData/>"))}});
            file[file.size() - 1 - random.below(500)] = "09-\0\xff="[random.below(6)];
            if (scratch_.refusal(file).empty()) {
                const Image image = scratch_.load(file).image;
                QVERIFY(scratch_.load(scratch_.encode(image, ".tif")).image.sameSamples(image));
                ++read;
            }
        }
        QCOMPARE_GT(read, 50);
    }
};

QTEST_GUILESS_MAIN(StacksTest)
#include "stacks_test.moc"

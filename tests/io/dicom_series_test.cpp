#include "tests/io/made_files.h"
#include "tests/io/made_scans.h"
#include "tests/io/scratch.h"

#include <lacuna/io/formats/formats.h>

#include <QTest>

#include <set>

using namespace lacuna;
using namespace lacuna::test;
using namespace std::string_literals;
namespace fs = std::filesystem;

namespace {

/// A field of Siemens's CSA header.
std::string csaField(std::string name, const std::vector<std::string>& items) {
    name.resize(84);
    for (std::string item : items) {
        const double size = static_cast<double>(item.size()) + 1;
        item.resize((item.size() + 4) / 4 * 4);
        name += pack<std::uint32_t>({size, size, 77, size}) + item;
    }
    return name;
}

} // namespace

class DicomSeriesTest : public QObject {
    Q_OBJECT

    Scratch scratch_;

    /// Three CT slices that are not evenly spaced.
    Image ctSeries(const std::string& folder, const Values& slopes, const ReadOptions& options = {}) {
        for (int z = 0; z < 3; ++z)
            scratch_.put(folder + '/' + std::to_string(z),
                         dicomFile({{Modality, "CSCT"},
                                    {StudyUid, "UI1.2.77"},
                                    {Description, "LOChest"},
                                    {Signed, number(1)},
                                    {Position, "DS5\\6\\" + std::to_string(z * z)},
                                    {Slope, "DS" + std::to_string(slopes[z])},
                                    {Intercept, "DS-1024"},
                                    {Padding, number(6)}}));
        return readImage(scratch_ / folder, options).image;
    }

    std::string written(const std::string& file, std::uint32_t tag) {
        return dicomValue(readFile(scratch_ / file), tag);
    }

private slots:
    void readsPaddingAsRealValues() {
        const auto padding = [&](const DicomElements& elements) {
            return scratch_.load(dicomFile(elements)).image.metadata().padding;
        };
        QCOMPARE(padding({}), std::nullopt);
        QCOMPARE(padding({{Signed, number(1)}, {Padding, number(65536 - 2000)}, {Intercept, "DS-1024"}}),
                 (Range{-3024, -3024}));
        QCOMPARE(padding({{Padding, number(9)}, {PaddingLimit, number(5)}, {Slope, "DS2"}}), (Range{10, 18}));
    }

    void readsFloatPixels() {
        const Values truth = {0.5, -1e10, 3, 4, 5, 6.25};
        for (const auto& [tag, value] :
             {std::pair(0x7fe00008U, "OF" + pack<float>(truth)), {0x7fe00009U, "OD" + pack<double>(truth)}}) {
            const DicomElements elements = {
                {BitsAllocated, number(tag % 2 == 0 ? 32 : 64)}, {tag, value}, {Pixels, ""}};
            QCOMPARE(valuesOf(scratch_.load(dicomFile(elements)).image), truth);
        }
    }

    void takesTheLowWordOfBigEndianPixelsFirst() {
        // By smoothness, the halves of these would be taken the other way round.
        const Values truth = {0x10000, 0x50000, 0x20000, 0x90000, 0x30000, 0x70001};
        const std::string file = recompressed(dicomFile({{BitsAllocated, number(32)},
                                                         {BitsStored, number(32)},
                                                         {HighBit, number(31)},
                                                         {Pixels, "OW" + std::string(24, '\1')}}),
                                              "1.2.840.10008.1.2.2");
        const std::string cells = pack<std::uint16_t>({0, 1, 0, 5, 0, 2, 0, 9, 0, 3, 1, 7}, big);
        VERIFY_MENTIONS(file, "OW\0\0\0\0\0\x18"s + std::string(24, '\1'));
        QCOMPARE(valuesOf(scratch_.load(file.substr(0, file.size() - 24) + cells).image), truth);
    }

    void unpacksMosaics() {
        // Three tiles of 2x1 pixels.
        DicomElements mosaic = {{ImageType, R"(CSORIGINAL\PRIMARY\M\MOSAIC)"},
                                {Columns, number(4)},
                                {SliceStep, "DS3"},
                                {Pixels, "OW" + pack<std::uint16_t>({1, 2, 3, 4, 5, 6, 0, 0})}};
        VERIFY_MENTIONS(joined(scratch_.load(dicomFile(mosaic)).notes), "how many tiles");
        mosaic.insert({{0x00190011, "LOSIEMENS MR HEADER"}, {0x0019110a, number(3)}});
        Image volume = scratch_.load(dicomFile(mosaic)).image;
        QCOMPARE(valuesOf(volume), (Values{1, 2, 3, 4, 5, 6}));
        QCOMPARE(*volume.metadata().affine, (Affine{{{-0.5, 0, 0, -0.5}, {0, -2, 0, -1}, {0, 0, 3, 0}}}));

        mosaic.erase(0x0019110a);
        mosaic.insert({{0x00290010, "LOSIEMENS CSA HEADER"},
                       {0x00291010, "OBSV10" + csaField("NumberOfImagesInMosaic", {"3  "}) +
                                        csaField("SliceNormalVector", {"0.0", "0.0", "-1.0"})}});
        for (const int time : {1, 2}) {
            mosaic[Instance] = "IS" + std::to_string(time);
            mosaic[Position] = R"(DS0\0\0.)" + std::to_string(time - 1);
            scratch_.put("film/" + std::to_string(time), dicomFile(mosaic));
        }
        const std::vector<Image> frames = readFrames(scratch_ / "film").images;
        QCOMPARE(frames.size(), 2U);
        QCOMPARE(valuesOf(frames[0]), (Values{5, 6, 3, 4, 1, 2}));
        QCOMPARE((*frames[0].metadata().affine)[2], (std::array{0.0, 0.0, 3.0, -6.0}));
    }

    void writesANewDerivedSeries() {
        const Image volume = ctSeries("ct", {2, 2, 2});
        VERIFY_MENTIONS(joined(writeDicomSeries(scratch_ / "out", volume, Overwrite::Refuse)),
                        nameOf(Setting::PatientDetails));
        const Image back = readImage(scratch_ / "out").image;
        QVERIFY(back.sameSamples(volume));
        QCOMPARE(valuesOf(back), valuesOf(volume));
        QCOMPARE(back.metadata().affine, volume.metadata().affine);
        QCOMPARE(back.metadata().padding, (Range{-1012, -1012}));
        const std::string second = "out/slice-0002.dcm";
        QCOMPARE(written(second, Position), R"(5\6\1)"s);
        QCOMPARE(written(second, SopClass), "1.2.840.10008.5.1.4.1.1.2"s);
        QCOMPARE(written(second, ImageType), R"(DERIVED\SECONDARY\AXIAL)"s);
        QCOMPARE(written(second, Description), "Restored with Lacuna"s);
        QCOMPARE(written(second, PatientName), ""s);
        const std::set<std::string> uids = {"1.2.77",
                                            "1.2.3",
                                            "1.2.3.4",
                                            written(second, StudyUid),
                                            written(second, Series),
                                            written(second, InstanceUid),
                                            written("out/slice-0001.dcm", InstanceUid)};
        QCOMPARE(uids.size(), 7U);
    }

    void copiesThePatientOnRequest() {
        writeDicomSeries(scratch_ / "named", ctSeries("ct", {2, 2, 2}, {.patientDetails = true}),
                         Overwrite::Refuse);
        QCOMPARE(written("named/slice-0003.dcm", PatientName), std::string(patientName));
        QCOMPARE(written("named/slice-0003.dcm", StudyUid), "1.2.77"s);
        QCOMPARE(written("named/slice-0003.dcm", Description), "Restored with Lacuna: Chest"s);
        QVERIFY(written("named/slice-0003.dcm", Series) != "1.2.3");
    }

    void givesEachSliceItsOwnScaleBack() {
        Image volume = ctSeries("pet", {0.5, 0.25, 3});
        volume.write(0, 0, Values{1e6});
        VERIFY_MENTIONS(joined(writeDicomSeries(scratch_ / "scaled", volume, Overwrite::Refuse)), "1 slices");
        QCOMPARE(written("scaled/slice-0002.dcm", Slope), "0.25"s);
        const Image back = readImage(scratch_ / "scaled").image;
        QVERIFY(std::abs(back.at(0, 0, 0) - 1e6) < 1e-3);
        QCOMPARE(back.at(1, 1, 2), volume.at(1, 1, 2));
    }

    void writesPicturesAndOtherVolumes() {
        for (const Image& picture :
             {randomImage({3, 3}, SampleType::UInt8, 3), randomImage({5, 3}, SampleType::Int16)})
            QVERIFY(scratch_.load(scratch_.encode(picture, ".dcm")).image.sameSamples(picture));
        const Image real =
            scratch_.load(scratch_.encode(imageOf({3, 1}, SampleType::Float32, {-1, 0.3, 2}), ".dcm")).image;
        QVERIFY(std::abs(real.at(0, 0) + 1) < 1e-9 && std::abs(real.at(1, 0) - 0.3) < 3.0 / 65535);

        const Image volume =
            scratch_.load(niftiHeader({}) + pack<std::int16_t>({1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}))
                .image;
        VERIFY_MENTIONS(errorOf([&] { scratch_.encode(volume, ".dcm"); }), nameOf(Setting::FolderFormat));
        writeDicomSeries(scratch_ / "converted/", volume, Overwrite::Refuse);
        // The slices of this left-handed volume come back in the other order, at the same places.
        const Image back = readImage(scratch_ / "converted").image;
        QCOMPARE(valuesOf(back), (Values{7, 8, 9, 10, 11, 12, 1, 2, 3, 4, 5, 6}));
        QCOMPARE(*back.metadata().affine, (Affine{{{-2, 0, 0, 10}, {0, 3, 0, 20}, {0, 0, -4, 34}}}));
    }

    void replacesOnlyItsOwnSeries() {
        const auto write = [&](const std::string& folder, int depth, Overwrite overwrite) {
            return errorOf([&] {
                writeDicomSeries(scratch_ / folder, randomImage({2, 2, depth}, SampleType::UInt8), overwrite);
            });
        };
        QCOMPARE(write("again", 3, Overwrite::Refuse), ""s);
        VERIFY_MENTIONS(write("again", 2, Overwrite::Refuse), nameOf(Setting::Overwrite));
        QCOMPARE(write("again", 2, Overwrite::Allow), ""s);
        QCOMPARE(std::distance(fs::directory_iterator(scratch_ / "again"), {}), 2);
        scratch_.put("theirs/IM1.DCM", dicomFile({}));
        scratch_.put("bare/IM1", dicomFile({}));
        scratch_.put("alike/slice-0007.dcm", dicomFile({}));
        for (const char* folder : {"theirs", "bare", "alike"})
            VERIFY_MENTIONS(write(folder, 2, Overwrite::Allow), "a folder of its own");
        QCOMPARE(readFile(scratch_ / "alike/slice-0007.dcm"), dicomFile({}));
    }
};

QTEST_APPLESS_MAIN(DicomSeriesTest)
#include "dicom_series_test.moc"

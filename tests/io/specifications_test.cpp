#include "tests/io/made_fields.h"
#include "tests/io/made_files.h"
#include "tests/io/made_scans.h"
#include "tests/io/scratch.h"

#include <lacuna/io/output_file.h>
#include <lacuna/io/output_folder.h>
#include <lacuna/io/privacy.h>
#include <lacuna/support/error.h>
#include <lacuna/support/platform.h>

#include <QScopeGuard>
#include <QTest>

using namespace lacuna;
using namespace lacuna::test;
namespace fs = std::filesystem;

namespace {

constexpr int description = 270;
constexpr std::uint32_t echoTime = 0x00180081;

/// Each page holds its own number.
std::string numberedPages(int count, const std::string& text) {
    std::vector<std::string> pages(count);
    for (int page = 0; page < count; ++page)
        pages[page].assign(6, static_cast<char>(page));
    return stackFile(pages, {{description, textField(text)}, {Bits, shortField({8})}});
}

Values firstOfEachSlice(const Image& volume) {
    Values values(volume.extent().depth);
    for (std::size_t z = 0; z < values.size(); ++z)
        values[z] = volume.at(0, 0, static_cast<int>(z));
    return values;
}

} // namespace

class SpecificationsTest : public QObject {
    Q_OBJECT

    Scratch scratch_;

private slots:
    void echoesGoByTheirTimesWhateverTheInstanceNumbers() {
        for (int z = 0; z < 3; ++z) {
            for (int echo = 0; echo < 2; ++echo) {
                const std::string instance = std::to_string(2 * z + (echo + z) % 2);
                scratch_.put("echoes/" + instance,
                             dicomFile({{Instance, "IS" + instance},
                                        {echoTime, echo == 0 ? "DS5.19" : "DS12"},
                                        {Position, "DS0\\0\\" + std::to_string(z)},
                                        {Pixels, "OW" + pack<std::uint16_t>(Values(6, 10 * echo + z))}}));
            }
        }
        // Scanners leave files of their own in the folder.
        scratch_.put("echoes/XX_0001",
                     dicomFile({{Pixels, ""}, {Rows, ""}, {Columns, ""}, {Series, "UI1.2.9"}}));
        const std::vector<Image> frames = readFrames(scratch_ / "echoes").images;
        QCOMPARE(firstOfEachSlice(frames.at(0)), (Values{0, 1, 2}));
        QCOMPARE(firstOfEachSlice(frames.at(1)), (Values{10, 11, 12}));
    }

    void stacksAreLaidAsTheirDescriptionsSay() {
        const std::string imageJ = "ImageJ=1.54f\nimages=6\nchannels=2\nslices=3\nhyperstack=true\n";
        const auto secondFrame = [&](const std::string& text) {
            return firstOfEachSlice(scratch_.load(numberedPages(6, text), {1}).image);
        };
        QCOMPARE(secondFrame(imageJ), (Values{1, 3, 5}));
        QCOMPARE(secondFrame(imageJ + "order=zct\n"), (Values{3, 4, 5}));
        QCOMPARE(secondFrame(R"({"shape": [2, 3, 2, 3], "axes": "TZYX"})"), (Values{3, 4, 5}));
        QCOMPARE(secondFrame(R"({"shape": [3, 2, 2, 3], "axes": "ZCYX"})"), (Values{1, 3, 5}));
    }

    void nrrdGivesItsSpacingInManyWays() {
        const auto spacing = [&](const std::string& fields) {
            return scratch_
                .load("NRRD0004\ntype: uint8\ndimension: 2\nsizes: 3 2\nencoding: raw\n" + fields +
                      "\nabcdef")
                .image.metadata()
                .spacing[0];
        };
        QCOMPARE(spacing("spacings: 2 2\nunits: \"cm\" \"cm\"\n"), 20.0);
        QCOMPARE(spacing("axis mins: 0 0\naxis maxs: 6 6\ncenters: cell cell\n"), 2.0);
        QCOMPARE(spacing("axis mins: 0 0\naxis maxs: 6 6\ncenters: node node\n"), 3.0);
    }

    void nrrdDataMayLieAtTheEndOfItsFile() {
        const std::string file =
            "NRRD0004\ntype: uint8\ndimension: 2\nsizes: 2 2\nencoding: raw\nbyte skip: -1\n\n";
        QCOMPARE(valuesOf(scratch_.load(file + "a header of another program\1\2\3\4").image),
                 (Values{1, 2, 3, 4}));
    }

    void oneFilterJudgesEveryText() {
        for (const char* text :
             {"48.8584, 2.2945", "taken at 48°51'N 2°17'E", "PatientName=Doe", "a\nPatientID: 7"})
            QVERIFY2(isPrivate("", text), text);
        QVERIFY(isPrivate("GPSLatitude", "") && isPrivate("PatientBirthDate", "1970"));
        for (const char* text : {"Paris, 1931", "exposure: 1/60", "spacing=0.5", "A patient cat"})
            QVERIFY2(!isPrivate("Comment", text), text);
    }

    void aFolderAppearsWholeOrNotAtAll_data() {
        QTest::addColumn<bool>("plain");
        QTest::newRow("linux") << false;
        QTest::newRow("posix") << true;
    }

    void aFolderAppearsWholeOrNotAtAll() {
        QFETCH(bool, plain);
        platform::usePlainPosix(plain);
        const auto undo = qScopeGuard([] { platform::usePlainPosix(false); });
        const fs::path parent =
            scratch_.put(QTest::currentDataTag() + std::string("/other"), "").parent_path();
        const auto entries = [](const fs::path& folder) {
            return std::distance(fs::directory_iterator(folder), fs::directory_iterator());
        };
        writeImage(parent / "one.dcm", Image(Plane({3, 2}, 7)), {});
        QVERIFY_THROWS_EXCEPTION(Error, writeImage(parent / "one.dcm", Image(Plane({3, 2})), {}));
        const std::string slice = readFile(parent / "one.dcm");
        const auto write = [&](Overwrite overwrite, int count, int failing) {
            writeSliceFiles(parent / "series", overwrite, ".dcm", count, [&](OutputFile& file, int index) {
                if (index == failing)
                    throw Error("the disk is full");
                file.write(slice);
            });
        };
        QVERIFY_THROWS_EXCEPTION(Error, write(Overwrite::Refuse, 5, 3));
        QCOMPARE(entries(parent), 2);
        write(Overwrite::Refuse, 5, -1);
        QVERIFY_THROWS_EXCEPTION(Error, write(Overwrite::Refuse, 2, -1));
        QVERIFY_THROWS_EXCEPTION(Error, write(Overwrite::Allow, 2, 1));
        QCOMPARE(entries(parent / "series"), 5);
        write(Overwrite::Allow, 2, -1);
        QVERIFY(entries(parent / "series") == 2 && entries(parent) == 3);
        QVERIFY(platform::usableCores() >= 1 && platform::freeMemory() > 0);
    }
};

QTEST_GUILESS_MAIN(SpecificationsTest)
#include "specifications_test.moc"

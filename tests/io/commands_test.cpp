#include "tests/io/made_files.h"
#include "tests/io/made_scans.h"
#include "tests/io/scratch.h"
#include "tests/support/command.h"

#include <QJsonArray>
#include <QJsonDocument>
#include <QJsonObject>
#include <QTest>

using namespace lacuna;
using namespace lacuna::test;
using namespace std::string_literals;

class CommandsTest : public QObject {
    Q_OBJECT

    Scratch scratch_;
    std::string out_;
    std::string err_;

    int run(const QString& command) {
        const Exit exit = runCli((scratch_ / "").c_str(), command);
        out_ = exit.output.toStdString();
        err_ = exit.errors.toStdString();
        return exit.status;
    }

    Values valuesIn(const std::string& name) { return valuesOf(readImage(scratch_ / name).image); }

private slots:
    void initTestCase() {
        scratch_.put("film.nii", niftiHeader({.sides = {2, 1, 2, 2}, .slope = 2}) +
                                     pack<std::int16_t>({1, 2, 3, 4, 5, 6, 7, 8}));
    }

    void takesEveryFrame() {
        scratch_.put("spot.nii", niftiHeader({.sides = {2, 1, 2}}) + pack<std::int16_t>({0, 0, 0, 1}));
        QCOMPARE(run("restore film.nii --mask spot.nii -o first.nii"), 0);
        VERIFY_MENTIONS(err_, "--frame all");
        QCOMPARE(run("restore film.nii --mask spot.nii --frame 1 -o second.nii"), 0);
        QCOMPARE(run("restore film.nii --mask spot.nii --frame all -o all.nii.gz"), 0);
        const std::vector<Image> frames = readFrames(scratch_ / "all.nii.gz").images;
        QCOMPARE(valuesOf(frames.at(0)), valuesIn("first.nii"));
        QCOMPARE(valuesOf(frames.at(1)), valuesIn("second.nii"));
        QCOMPARE(run("degrade film.nii --frame all -o worn.nii --mask-out holes.nii"), 0);
        QCOMPARE(run("restore worn.nii --frame all --mask holes.nii --reference film.nii -o mended.nii"), 0);
        QCOMPARE(run("restore worn.nii --frame 1 --mask holes.nii -o one.nii"), 0);
        VERIFY_MENTIONS(err_, "holes.nii: the data is 4-D; this is frame 1");
        QCOMPARE(run("convert film.nii --frame all -o copy.nii"), 0);
        QCOMPARE(readImage(scratch_ / "copy.nii").frames, 2);
        QCOMPARE(run("restore film.nii --frame all -o all.png"), 1);
        VERIFY_MENTIONS(err_, "can hold 4-D data");
    }

    void describesAFile() {
        QCOMPARE(run("info film.nii"), 0);
        for (const char* fact :
             {"NIfTI", "2x1x2", "int16", "2 to 8", "2 x 3 x 4 mm", "axial, with R on the left"})
            VERIFY_MENTIONS(out_, fact);
        QCOMPARE(run("info film.nii --json --frame 1"), 0);
        const QJsonObject facts = QJsonDocument::fromJson(out_.c_str()).object();
        QCOMPARE(facts["frames"].toInt(), 2);
        QCOMPARE(facts["max"].toDouble(), 16.0);
        QCOMPARE(facts["affine"][0].toArray(), (QJsonArray{-2, 0, 0, 10}));
    }

    void convertsASliceOfAFrameAndReplacesOnlyByForce() {
        QCOMPARE(run("convert film.nii -o slice.npy --frame 1 --slice 1"), 0);
        QCOMPARE(valuesIn("slice.npy"), (Values{14, 16}));
        QCOMPARE(run("convert film.nii -o slice.npy --slice 0"), 1);
        QCOMPARE(valuesIn("slice.npy"), (Values{14, 16}));
        QCOMPARE(run("convert film.nii -o slice.npy --slice 0 --axis x --force"), 0);
        QCOMPARE(valuesIn("slice.npy"), (Values{6, 2}));
    }

    void convertsRawDicomAndColour() {
        scratch_.put("raw", pack<std::int16_t>({-1, 300}, big));
        QCOMPARE(run("convert raw -o raw.png --raw 2x1:int16:big"), 0);
        VERIFY_MENTIONS(err_, "raw.png: PNG loses depth or range here: the int16 values -1 to 300");
        scratch_.put("series/1", dicomFile({}));
        QCOMPARE(run("convert series -o series.nii.gz"), 0);
        QCOMPARE(valuesIn("series.nii.gz"), (Values{1, 2, 3, 4, 5, 6}));
        scratch_.put("red.png", pngFile({1, 1}, 8, PngRgb, {pack({100, 0, 0})}));
        QCOMPARE(run("convert red.png -o gray.pgm --gray"), 0);
        QCOMPARE(readFile(scratch_ / "gray.pgm"), "P5\n1 1\n255\n\x1e"s);
    }

    void failsWithOneLineAndTheRightStatus() {
        scratch_.put("cut.dcm", dicomFile({}).substr(0, 300));
        const std::vector<std::tuple<QString, int, std::string>> cases = {
            {"info cut.dcm", 1, "cut.dcm: "},
            {"convert film.nii -o new.png", 1, "--slice"},
            {"convert film.nii -o new.png --slice 2", 1, "film.nii: there is no slice 2"},
            {"convert film.nii -o new.png --frame 2", 1, "no frame 2"},
            {"info film.nii --raw 2x2:int12", 2, "--raw"},
            {"info film.nii --raw 2:uint8", 2, "--raw"},
        };
        for (const auto& [command, status, words] : cases) {
            QCOMPARE(run(command), status);
            VERIFY_MENTIONS(err_, words);
            QCOMPARE(std::ranges::count(err_, '\n'), 1);
        }
        QVERIFY(!exists(scratch_ / "new.png"));
    }
};

QTEST_GUILESS_MAIN(CommandsTest)
#include "commands_test.moc"

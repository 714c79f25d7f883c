#include "tests/io/made_scans.h"
#include "tests/io/scratch.h"
#include "tests/support/command.h"

#include <QTest>

using namespace lacuna;
using namespace lacuna::test;

/// DICOM output, as the command line asks for it.
class SeriesCommandTest : public QObject {
    Q_OBJECT

    Scratch scratch_;

    int run(const QString& command) { return runCli((scratch_ / ".").c_str(), command).status; }

    bool namesPatient(const std::string& file) {
        return readFile(scratch_ / file).find(patientName) != std::string::npos;
    }

private slots:
    void initTestCase() {
        for (const std::string height : {"0", "1"})
            scratch_.put("in/" + height, dicomFile({{0x00200032, "DS0\\0\\" + height}}));
    }

    void aFolderGetsAFileForEachSlice() {
        QCOMPARE(run("restore in -o out --format dicom"), 0);
        QVERIFY(readImage(scratch_ / "out").image.sameSamples(readImage(scratch_ / "in").image));
        QVERIFY(!namesPatient("out/slice-0002.dcm"));
        QCOMPARE(run("restore in -o out --format dicom"), 1);
        QCOMPARE(run("restore in -o out/ --format dicom --force --patient-details"), 0);
        QVERIFY(namesPatient("out/slice-0002.dcm"));
        QCOMPARE(run("convert in --slice 1 -o one.dcm --patient-details"), 0);
        QVERIFY(namesPatient("one.dcm"));
    }

    void aBatchGivesDicomOnlyOnRequest() {
        QCOMPARE(run("convert in --slice 0 -o first.dcm"), 0);
        QCOMPARE(run("restore in first.dcm -o plain"), 0);
        QVERIFY(std::filesystem::exists(scratch_ / "plain/first.nii.gz"));
        QCOMPARE(run("restore in first.dcm -o series --format dicom"), 0);
        QVERIFY(std::filesystem::exists(scratch_ / "series/first/slice-0001.dcm"));
    }

    void optionsThatCannotApplyAreRefused() {
        for (const char* options :
             {"-o x.nii --patient-details", "-o x --format png", "-o x.nii --metadata none",
              "-o x --format dicom --patient-details --metadata strip", "-o x.nii --mask-label 1",
              "-o x.nii --range 5"})
            QCOMPARE(run(QString("restore in ") + options), 2);
    }
};

QTEST_GUILESS_MAIN(SeriesCommandTest)
#include "series_command_test.moc"

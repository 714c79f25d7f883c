#include "tests/support/command.h"
#include "tests/support/pictures.h"

#include <lacuna/io/image_file.h>

#include <QDir>
#include <QJsonDocument>
#include <QJsonObject>
#include <QTemporaryDir>
#include <QTest>

using namespace lacuna;

/// Many inputs in one command, and the files that go with each.
class BatchTest : public QObject {
    Q_OBJECT

    std::optional<QTemporaryDir> folder_;
    test::Exit last_;

    std::filesystem::path path(const QString& name) const { return folder_->filePath(name).toStdString(); }

    void write(const QStringList& images, const QStringList& masks) {
        const Image picture = test::storedAs(test::syntheticPicture(24, 20), SampleType::UInt8);
        for (const QString& name : images + masks) {
            QDir().mkpath(QFileInfo(folder_->filePath(name)).path());
            writeImage(path(name),
                       images.contains(name) ? picture
                                             : maskImage(test::randomMask(picture.extent(), 0.9), picture),
                       Overwrite::Allow);
        }
    }

    int restore(const QString& arguments) {
        last_ = test::runCli(folder_->path(), "restore --solver telea " + arguments);
        return last_.status;
    }

    QString maskIn(const QString& report) const {
        return QJsonDocument::fromJson(readFile(path(report)).c_str())["mask"].toString();
    }

private slots:
    void init() { folder_.emplace(); }

    void wildcardsArePairedByName() {
        write({"s-1_t1.png", "s-10_t1.png"}, {"s-1_mask.png", "s-10_mask.png", "s-3_mask.png"});
        for (const char* files : {"s-1_t1.png s-10_t1.png --mask s-10_mask.png s-1_mask.png",
                                  "--mask s-1_mask.png s-10_mask.png s-1_t1.png s-10_t1.png",
                                  "s-1_t1.png s-10_t1.png --mask s-1_mask.png --mask s-10_mask.png"}) {
            QCOMPARE(restore(files + QString(" -o out --report r.json --force")), 0);
            QCOMPARE(maskIn("s-10_t1.png.r.json"), "s-10_mask.png");
            QCOMPARE(QDir(folder_->filePath("out")).entryList(QDir::Files).size(), 2);
        }
        for (const char* masks : {"s-1_mask.png s-3_mask.png", "s-1_mask.png s-10_mask.png s-3_mask.png"})
            QVERIFY(restore(QString("s-1_t1.png s-10_t1.png -o new --mask ") + masks) == 2 &&
                    last_.errors.contains("--mask has"));
        QVERIFY(!exists(path("new")));
    }

    void oneMaskBeforeTheInputsServesThemAll() {
        write({"scan1.png", "scan2.png"}, {"scan1_mask.png"});
        QCOMPARE(restore("--mask scan1_mask.png scan1.png scan2.png -o out --report r.json"), 0);
        QVERIFY(maskIn("scan1.png.r.json") == "scan1_mask.png" &&
                maskIn("scan2.png.r.json") == "scan1_mask.png");
    }

    void aFolderHoldsAMaskForEachInput() {
        write({"a.png", "b.tif", "c.png"}, {"masks/a.png", "masks/b.png"});
        QCOMPARE(restore("a.png b.tif --mask masks -o out --report r.json"), 0);
        QCOMPARE(maskIn("b.tif.r.json"), "masks/b.png");
        QVERIFY(restore("a.png c.png --mask masks -o new") == 2 &&
                last_.errors.contains("no file named like c.png"));
    }

    void aBatchIsResumed() {
        write({"a.png", "b.png"}, {"m.png"});
        QCOMPARE(restore("a.png --mask m.png -o deep/er/a.png"), 0);
        writeFile(path("deep/er/a.png"), "done", Overwrite::Allow);
        QCOMPARE(restore("a.png b.png --mask m.png -o deep/er --skip-existing"), 0);
        QVERIFY(readFile(path("deep/er/a.png")) == "done" && exists(path("deep/er/b.png")));
    }

    void gradientTablesGoAlongWithAllFrames() {
        const auto frame = std::make_shared<const Image>(test::syntheticPicture(24, 20));
        writeFrames(path("dwi.nii.gz"), {frame, frame}, Overwrite::Allow);
        for (const char* name : {"dwi.bval", "dwi.bvec", "dwi.json"})
            writeFile(path(name), name, Overwrite::Allow);
        QCOMPARE(restore("dwi.nii.gz --frame all -o all.nii"), 0);
        QVERIFY(readFile(path("all.bvec")) == "dwi.bvec" && exists(path("all.bval")) &&
                exists(path("all.json")));
        QCOMPARE(restore("dwi.nii.gz --frame 1 -o one.nii --report one.json"), 0);
        QVERIFY(!exists(path("one.bval")) &&
                readFile(path("one.json")).find("\"input\"") != std::string::npos);
    }

    void noSideOutputReplacesAnInput() {
        write({"a.png"}, {"m.png"});
        for (const char* side :
             {"--mask-out a.png", "--report ./m.png", "--trace a.png", "--save-recipe m.png"})
            QVERIFY2(restore(QString("a.png --mask m.png -o o.png --force ") + side) == 2 &&
                         last_.errors.contains("would replace"),
                     side);
    }
};

QTEST_GUILESS_MAIN(BatchTest)
#include "batch_test.moc"

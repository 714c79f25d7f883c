#include "tests/support/command.h"
#include "tests/support/marks.h"
#include "tests/support/pictures.h"

#include <lacuna/io/image_file.h>

#include <QJsonArray>
#include <QJsonDocument>
#include <QJsonObject>
#include <QTemporaryDir>
#include <QTest>

using namespace lacuna;

/// What scripts that were written for release 1.0 rely on. It passes with that release as LACUNA_CLI too, so
/// nothing here may be changed to suit a later one.
class ReleaseTest : public QObject {
    Q_OBJECT

    QTemporaryDir folder_;

    test::Exit run(const QString& command) const { return test::runCli(folder_.path(), command); }
    std::filesystem::path path(const QString& name) const { return folder_.filePath(name).toStdString(); }
    QByteArray bytes(const char* name) const { return QByteArray::fromStdString(readFile(path(name))); }

    /// Each key starts with the letter of its type: number, string, boolean, array or object.
    static void verifyKeys(const QJsonValue& object, const QString& keys) {
        for (const QString& key : keys.split(' ')) {
            const QJsonValue value = object[key.mid(2)];
            const char type = value.isDouble()   ? 'n'
                              : value.isString() ? 's'
                              : value.isBool()   ? 'b'
                              : value.isArray()  ? 'a'
                              : value.isObject() ? 'o'
                                                 : '?';
            QVERIFY2(key[0] == type, qPrintable(key));
        }
    }

private slots:
    void initTestCase() {
        const Image picture = test::samplePart("camera.png", {200, 100}, {48, 40});
        writeImage(path("clean.png"), picture, Overwrite::Refuse);
        writeFile(path("clean.raw"),
                  {reinterpret_cast<const char*>(picture.bytes(0).data()), picture.bytes(0).size()},
                  Overwrite::Refuse);
        writeImage(path("head.nii"), test::storedAs(Image(Plane({12, 10, 4}, 0.5)), SampleType::UInt8),
                   Overwrite::Refuse);
        QCOMPARE(run("degrade clean.png -o in.png --mask-out mask.png --keep 0.7 --noise gmm:0.001,0.1,0.1")
                     .status,
                 0);
    }

    void commandLines_data() {
        QTest::addColumn<int>("status");
        QTest::addColumn<QString>("made");
        const auto line = [](const char* command, const char* made, int status = 0) {
            QTest::newRow(command) << status << made;
        };
        line("--version", "");
        line("restore --help", "");
        line("solvers", "");
        line("info head.nii --frame 0", "");
        line("info clean.raw --raw 48x40:uint8:little", "");
        line("convert head.nii --output a.png --axis y --slice 3 --gray --frame 0 --force --quiet", "a.png");
        line("convert clean.raw --raw 48x40:uint8 -o b.npy", "b.npy");
        line("degrade clean.png -o c.tif --mask-out c.png --pattern text --keep 0.9 --noise gaussian:0.001 "
             "--seed 4",
             "c.tif");
        line(
            "degrade clean.png -o d.pgm --mask-out d.png --mask mask.png --invert-mask --noise relative:0.05",
            "d.pgm");
        line("degrade head.nii -o e.bmp --mask-out e.png --slice 1 --axis z --pattern lines --gray --frame 0",
             "e.bmp");
        line("restore in.png --mask mask.png -o f.jpg --quality fast --denoise 0.03 --threads 2 "
             "--save-recipe f.json",
             "f.json");
        line("restore in.png --mask mask.png -o g.png --recipe f.json --force --quiet", "g.png");
        line("restore in.png clean.png --mask mask.png --invert-mask --quality fast -o folder",
             "folder/clean.png");
        line("restore head.nii -o h.nii.gz --keep 0.8 --pattern blocks --seed 2 --axis x --quality best",
             "h.nii.gz");
        line("restore head.nii -o i.png --slice 2 --keep 0.9 --pattern scratches --gray --frame 0", "i.png");
        line("restore clean.raw --raw 48x40:uint8 -o j.png --pattern none --noise gaussian:0.002 --denoise "
             "auto",
             "j.png");
        line("sweep in.png --mask mask.png --solver telea --vary radius=1:5:2 --held-out 0.2 --seeds 1,2 -o "
             "k.csv --save-recipe k.json",
             "k.json");
        line("sweep clean.png --solver npg,apg --set max-iterations=3 --vary lambda=0.1:1:2:log --vary "
             "keep=0.5:0.9:2 -o l.csv",
             "l.csv");
        line("restore in.png --mask mask.png -o clean.png", "", 1);
        line("restore absent.png -o m.png", "", 1);
        line("restore in.png --solver absent -o m.png", "", 2);
        line("restore in.png", "", 2);
    }

    void commandLines() {
        QFETCH(int, status);
        QFETCH(QString, made);
        const test::Exit exit = run(QTest::currentDataTag());
        QVERIFY2(exit.status == status, exit.errors);
        QVERIFY(made.isEmpty() || std::filesystem::file_size(path(made)) > 0);
    }

    void solversAndTheirParameters() {
        const QString common = " tolerance=0.001 max-iterations=3 svd=full";
        const QString patches = "patches patch-size=6 group-size=30 search-radius=7 p=0.5 rounds=2 "
                                "smoothing=0.01 overlap=2 sizes=3 texture=0.5";
        for (const QString& settings :
             QStringList{patches, "spg lambda=20 nu=0.05 mu=10" + common,
                         "smajor rank=4 p=0.5 lambda=0.1" + common, "ts1-s1 rank=4 max-rank=8 a=2" + common,
                         "ts1-s2 rank=4 max-rank=8" + common, "irsvm-1 p=0.5 lambda=0.1" + common,
                         "irsvm-2 p=0.5 lambda=0.1" + common, "npg p=0.5 lambda=0.1" + common,
                         "svt lambda=50" + common, "apg lambda=0.1" + common, "telea radius=2"}) {
            const test::Exit exit = run("restore in.png --mask mask.png -o set.png --force --solver " +
                                        QString(settings).replace(' ', " --set "));
            QVERIFY2(exit.status == 0, exit.errors);
        }
    }

    void keysAndColumns() {
        for (const QString solver : {"patches --quality fast", "spg --set max-iterations=2"}) {
            QCOMPARE(run("restore in.png --mask mask.png --reference clean.png --denoise auto -o r.png "
                         "--report r.json --trace t.csv --force --solver " +
                         solver)
                         .status,
                     0);
            const QJsonValue report = QJsonDocument::fromJson(bytes("r.json")).object();
            verifyKeys(
                report,
                "s:lacuna s:solver s:quality s:denoise o:parameters o:derived n:iterations s:stop_reason "
                "n:seconds n:objective n:residual n:psnr n:ssim n:rmse n:relative_error o:noise a:notes "
                "n:rank a:singular_values n:lower_bound b:lower_bound_guaranteed a:bounds");
            verifyKeys(report["noise"], "n:sigma n:outlier_rate n:outlier_sigma");
            verifyKeys(report["bounds"][0], "s:name n:value s:kind s:note");
            QVERIFY(bytes("t.csv").startsWith(
                "iteration,seconds,objective,residual,psnr,rank,smallest_singular_value,lower_bound"));
        }
        verifyKeys(QJsonDocument::fromJson(run("info in.png --json").output).object(),
                   "n:version s:format n:width n:height n:depth n:frames n:channels b:alpha s:type n:slope "
                   "n:intercept n:min n:max n:missing b:low_is_white a:spacing a:notes");
        const QJsonValue first = QJsonDocument::fromJson(run("solvers --json").output).array().at(0);
        verifyKeys(first, "s:id s:label s:help b:default b:whole_matrix a:parameters o:presets");
        verifyKeys(first["parameters"][0],
                   "s:name s:label s:help s:kind n:default n:min n:max s:scale b:automatic");
    }
};

QTEST_GUILESS_MAIN(ReleaseTest)
#include "release_test.moc"

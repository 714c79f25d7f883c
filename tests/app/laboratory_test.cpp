#include "tests/support/command.h"
#include "tests/support/pictures.h"

#include <lacuna/io/image_file.h>
#include <lacuna/pipeline/known_rank.h>

#include <QJsonArray>
#include <QJsonDocument>
#include <QJsonObject>
#include <QTemporaryDir>
#include <QTest>

#include <fmt/format.h>

using namespace lacuna;

/// `generate`, sweeps of the true rank, and `experiment`.
class LaboratoryTest : public QObject {
    Q_OBJECT

    QTemporaryDir folder_;
    test::Exit last_;

    int run(const QString& command) { return (last_ = test::runCli(folder_.path(), command)).status; }

    std::filesystem::path path(const char* name) const { return folder_.filePath(name).toStdString(); }
    QByteArray bytes(const char* name) const { return QByteArray::fromStdString(readFile(path(name))); }

    /// Of a CSV that has no quoted comma before that column.
    QByteArrayList column(const char* name, const char* heading) const {
        QByteArrayList lines = bytes(name).trimmed().split('\n');
        const qsizetype index = lines.takeFirst().split(',').indexOf(heading);
        for (QByteArray& line : lines)
            line = line.split(',').value(index);
        return lines;
    }

private slots:
    void generatesAMatrixThatIsRecoveredAtALowerRank() {
        QCOMPARE(run("generate -o m.npy --size 40x30 --rank 6 --factors uniform --seed 9"), 0);
        QVERIFY(readImage(path("m.npy")).image.sameSamples(randomMatrix({30, 40}, 6, Factors::Uniform, 9)));
        QCOMPARE(run("generate -o m.npy --size 40x30 --rank 6"), 1);
        QCOMPARE(run("generate -o m.npy --size 40x30 --rank 6 --force"), 0);
        QCOMPARE(run("restore m.npy -o r.npy --cut-to-rank 2 --keep 0.6 --solver ts1-s2 --report r.json"), 0);
        const QJsonObject report = QJsonDocument::fromJson(bytes("r.json")).object();
        QCOMPARE(report["rank"].toInt(), 2);
        QCOMPARE_LT(report["relative_error"].toDouble(1), 1e-3);
    }

    void printsAPhaseDiagram() {
        QCOMPARE(
            run("sweep --size 30x30 --vary true-rank=2,10 --vary keep=0.45,0.95 --solver ts1-s2 --give-rank "
                "--set max-iterations=400 --score success -o phase.csv"),
            0);
        QVERIFY2(last_.output.contains("true-rank=10  0%         100%\n"), last_.output);
        QCOMPARE(column("phase.csv", "success"), (QByteArrayList{"1", "1", "0", "1"}));
    }

    void rerunsAListedExperiment() {
        QCOMPARE(run("experiment --list --json"), 0);
        const QJsonArray listed = QJsonDocument::fromJson(last_.output).array();
        QCOMPARE(run("experiment --list"), 0);
        QCOMPARE(last_.output.count('\n'), listed.size());
        QVERIFY(last_.output.startsWith(listed[0]["name"].toString().toUtf8() + ' '));

        QCOMPARE(run("experiment ts1-estimated-rank --solver ts1-s1 --variant tuned --seeds 4 -o table.csv"),
                 0);
        QCOMPARE(column("table.csv", "published").mid(0, 2), (QByteArrayList{"7.46e-06", "1.04e-05"}));
        const double first = column("table.csv", "lacuna").first().toDouble();
        QVERIFY(first > 0 && first < 1e-3);
        QVERIFY2(last_.output.contains(QByteArray::number(first, 'e', 2) + "        7.46e-06 "),
                 last_.output);
    }

    void runsBothVariantsOverARangeOfSeeds() {
        QCOMPARE(run("experiment ts1-correlated-estimated --solver ts1-s1 --seeds 2-3,7 --variant tuned -o "
                     "seeds.csv"),
                 0);
        QCOMPARE(column("seeds.csv", "runs").first(), "3");
        QCOMPARE(run("experiment smajor-sampling --seeds 1 -o table.tex"), 0);
        QVERIFY(bytes("table.tex").contains("smajor & tuned") &&
                bytes("table.tex").contains("smajor & published"));
        QVERIFY2(last_.output.contains("Tuned: borne out"), last_.output);
    }

    void scoresRatingsThatTheSolverDidNotSee() {
        // The test ratings are all 1 above what the training ratings imply, on a range of 4.
        std::array<std::string, 2> files;
        for (int user = 0; user < 40; ++user) {
            for (int item = 0; item < 30; ++item) {
                const int tested = (user * 7 + item * 3) % 11 == 0 ? 1 : 0;
                files[tested] += fmt::format("{}\t{}\t{}\t874965758\n", user + 1, item + 1,
                                             1 + user % 3 + item % 2 + tested);
            }
        }
        writeFile(path("u1.base"), files[0], Overwrite::Refuse);
        writeFile(path("u1.test"), files[1], Overwrite::Refuse);
        QCOMPARE(
            run("experiment smajor-movielens --solver smajor --variant tuned --data u1.base -o nmae.csv"), 0);
        QCOMPARE_LT(std::abs(column("nmae.csv", "lacuna").first().toDouble() - 0.25), 0.02);
        writeFile(path("wide.csv"), "1,2,3,4,5\n6,7,8,9,10\n", Overwrite::Refuse);
        QCOMPARE(run("experiment smajor-movielens --data wide.csv"), 1);
        QVERIFY2(last_.errors.contains("wide.csv: it does not hold lines"), last_.errors);
    }

    void goesToTheLimitAndWritesTheFactors() {
        writeImage(path("picture.png"), test::storedAs(test::syntheticPicture(64, 48), SampleType::UInt8),
                   Overwrite::Refuse);
        QCOMPARE(run("restore picture.png --keep 0.6 --solver irsvm-2 --to-limit -o limit.png --report "
                     "limit.json --factors-out f.csv --sparse-out e.npy --save-recipe limit-recipe.json"),
                 0);
        const QJsonObject report = QJsonDocument::fromJson(bytes("limit.json")).object();
        QCOMPARE(report["main_bound"]["kind"].toString(), "guaranteed");
        QCOMPARE_GT(report["main_bound"]["value"].toDouble(), report["lower_bound"].toDouble());
        QVERIFY((readImage(path("f-u.csv")).image.extent() == Extent{report["rank"].toInt(), 48}));
        QVERIFY((readImage(path("e.npy")).image.extent() == Extent{64, 48}));
        QVERIFY(bytes("limit-recipe.json").contains("\"version\": 3"));
    }

    void saysWhenTheImageIsNotThePapers() {
        QCOMPARE(run("experiment spg-mri --solver spg -o mri.csv"), 0);
        QVERIFY(last_.errors.contains("do not compare") && bytes("mri.csv").contains("do not compare"));
        QCOMPARE_GT(column("mri.csv", "lacuna").first().toDouble(), 25.0);
        writeImage(path("own.png"), test::storedAs(test::syntheticPicture(40, 40), SampleType::UInt8),
                   Overwrite::Refuse);
        QCOMPARE(run("experiment spg-mri --solver spg --image own.png"), 0);
        QVERIFY2(last_.errors.contains("only if own.png"), last_.errors);
    }

    void namesWhatIsWrong_data() {
        QTest::addColumn<QString>("command");
        QTest::addColumn<QByteArray>("cause");
        const auto row = [](const char* command, const char* cause) {
            QTest::newRow(command) << command << QByteArray(cause);
        };
        row("generate -o x.npy --size 5x4 --rank 5", "rank must be from 1 to 4");
        row("generate -o x.npy --size 5x4x3 --rank 1", "ROWSxCOLUMNS");
        row("generate -o x.npy --size 900000x900000 --rank 1", "--size");
        row("generate -o x.npy --size 5x4 --rank 1 --factors normal", "gaussian or uniform");
        row("sweep -o x.csv --vary keep=0.5,0.6", "INPUT");
        row("sweep -o x.csv --vary keep=0.5,0.6 --size 9x9", "--rank");
        row("sweep m.npy -o x.csv --vary keep=0.5,0.6 --size 9x9", "--size");
        row("experiment", "--list");
        row("experiment ts1 -o x.csv", "ts1-known-rank");
        row("experiment ts1-large --image m.npy", "random matrices");
        row("experiment ts1-large --seeds 5-2", "must rise");
        row("experiment ts1-large --data m.npy", "not on ratings");
        row("restore m.npy -o x.npy --to-limit", "solvers of the papers");
        row("experiment ts1-large --seeds 1,1", "twice");
    }

    void namesWhatIsWrong() {
        QFETCH(QString, command);
        QFETCH(QByteArray, cause);
        QCOMPARE(run(command), 2);
        QVERIFY2(last_.errors.contains(cause) && last_.errors.count('\n') == 1, last_.errors);
    }
};

QTEST_GUILESS_MAIN(LaboratoryTest)
#include "laboratory_test.moc"

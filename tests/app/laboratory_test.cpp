#include "tests/support/command.h"
#include "tests/support/pictures.h"

#include <lacuna/io/image_file.h>
#include <lacuna/pipeline/known_rank.h>

#include <QJsonArray>
#include <QJsonDocument>
#include <QJsonObject>
#include <QTemporaryDir>
#include <QTest>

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

        QCOMPARE(run("experiment ts1-estimated-rank --solver ts1-s1 --seeds 4 -o table.csv"), 0);
        QCOMPARE(column("table.csv", "published").mid(0, 2), (QByteArrayList{"7.46e-06", "1.04e-05"}));
        const double first = column("table.csv", "lacuna").first().toDouble();
        QVERIFY(first > 0 && first < 1e-3);
        QVERIFY2(last_.output.contains(QByteArray::number(first, 'e', 2) + "        7.46e-06\n"),
                 last_.output);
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

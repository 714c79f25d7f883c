#include "tests/support/command.h"
#include "tests/support/pictures.h"

#include <lacuna/io/image_file.h>
#include <lacuna/pipeline/tables.h>
#include <lacuna/support/error.h>
#include <lacuna/support/random.h>

#include <QTemporaryDir>
#include <QTest>

#include <fmt/format.h>

#include <cmath>

using namespace lacuna;

namespace {

/// Standardised measures that two factors explain, but for noise of deviation 0.2.
Plane measures(const Extent& extent) {
    Random random(7);
    Plane values(extent);
    for (int y = 0; y < extent.height; ++y) {
        const double first = random.normal();
        const double second = random.normal();
        for (int x = 0; x < extent.width; ++x)
            values(x, y) = std::cos(x) * first + std::sin(x) * second + 0.2 * random.normal();
    }
    return values;
}

} // namespace

/// Tables that are data, and not pictures.
class TablesTest : public QObject {
    Q_OBJECT

    QTemporaryDir folder_;
    test::Exit last_;

    std::filesystem::path path(const char* name) const { return folder_.filePath(name).toStdString(); }

    Plane read(const std::string& text) {
        writeFile(path("in.csv"), text, Overwrite::Allow);
        return readImage(path("in.csv")).image.plane();
    }

    std::string restored(const std::string& text, const QString& flags = {}) {
        writeFile(path("in.csv"), text, Overwrite::Allow);
        last_ = test::runCli(folder_.path(), "restore in.csv -o out.csv --force " + flags);
        return last_.status == 0 ? readFile(path("out.csv")) : last_.errors.toStdString();
    }

    Plane filled(const Plane& values, const Mask& holes, const QString& flags = {}) {
        std::string text;
        for (std::size_t i = 0; i < values.size(); ++i)
            text += (holes[i] != 0 ? "NA" : fmt::format("{}", values[i])) +
                    ((i + 1) % values.width() == 0 ? "\n" : ",");
        return read(restored(text, flags));
    }

private slots:
    void columnsInDifferentUnitsAreStandardised() {
        const std::array<double, 8> units{1, 9000, 0.1, 20, 3, 400, 0.01, 60};
        Plane values = measures({8, 120});
        for (std::size_t i = 0; i < values.size(); ++i)
            values[i] = (values[i] + 6) * units[i % 8];
        const Mask holes = test::randomMask(values.extent(), 0.88);
        for (const char* flags : {"--solver npg", "--solver ts1-s2 --set rank=3", "--denoise off"}) {
            const Plane found = filled(values, holes, flags);
            double squares = 0;
            for (std::size_t i = 0; i < values.size(); ++i) {
                QVERIFY(holes[i] != 0 || found[i] == values[i]);
                squares += std::pow((found[i] - values[i]) / units[i % 8], 2);
            }
            // A column's mean would give 1, and the noise alone 0.2.
            QVERIFY2(std::sqrt(squares / countMissing(holes)) < (flags[2] == 'd' ? 0.28 : 0.45), flags);
            QVERIFY(last_.errors.contains("differ in scale"));
        }
        QVERIFY(last_.errors.contains("ppca") && last_.errors.contains("standardised"));
    }

    void amountsStayAboveZero() {
        Plane values = measures({8, 120});
        for (double& value : values.values())
            value = std::exp(1.5 * value);
        for (const char* flags : {"--quiet", "--solver smajor", "--solver patches"})
            QCOMPARE_GE(
                std::ranges::min(filled(values, test::randomMask(values.extent(), 0.8), flags).values()),
                0.0);
    }

    void aColumnWithNoValuesStaysEmpty() {
        const std::string out = restored("a,b,notes,c\n1,2,,3\n2,4,,6\n3,,,9\n4,8,,12\n5,10,,15\n7,14,,21\n");
        QVERIFY2(out.find("\n4,8,,12\n") != std::string::npos, out.c_str());
        const Plane found = read(out);
        QVERIFY(std::isnan(found(2, 2)) && std::abs(found(1, 2) - 6) < 0.3);
    }

    void theLinesOfAPictureAreStillAPicture() {
        writeImage(path("picture.csv"), test::syntheticPicture(48, 40), Overwrite::Refuse);
        QCOMPARE(usualSolverFor(readImage(path("picture.csv")).image), "patches");
        writeImage(path("table.csv"), Image(measures({48, 40})), Overwrite::Refuse);
        QVERIFY(isTable(readImage(path("table.csv")).image));
    }

    void ratingsComeBackAsLines() {
        std::string open = "user;film;rating;timestamp\r\n";
        std::string known = open;
        for (int user = 1; user <= 12; ++user) {
            for (const char film : {'E', 'A', 'C', 'B', 'D'}) {
                const bool hidden = user == 5 && film == 'C';
                const std::string line = fmt::format("{};{};{};99\r\n", 10 * user, film,
                                                     hidden ? "" : fmt::format("{},5", user + film - 'A'));
                open += line;
                known += hidden ? "" : line;
            }
        }
        QVERIFY((read(open).extent() == Extent{5, 12}));
        QCOMPARE(read(open)(0, 9), 14.5);
        const std::string filled = restored(open);
        QCOMPARE(std::ranges::count(filled, '\n'), 61);
        QCOMPARE_LT(std::abs(read(filled)(2, 4) - 7.5), 0.1);
        const std::string appended = restored(known);
        QVERIFY2(appended.starts_with(known + "50;C;7,") && appended.ends_with(";\r\n"), appended.c_str());
    }

    void threeOrdinaryColumnsAreNotLongForm() {
        QVERIFY((read("a,b,c\n1,1,5\n1,2,6\n2,1,7\n2,2,8\n1,1,9\n2,1,3\n").extent() == Extent{3, 6}));
        QVERIFY((read("1,2,3\n2,4,6\n3,6,9\n4,8,12\n").extent() == Extent{3, 4}));
        QVERIFY(restored("user,item,rating\n1,1,5\n1,2,4\n2,1,3\n2,2,2\n1,2,1\n").find("lines 3 and 6") !=
                std::string::npos);
    }

    void ratingsTooManyForMemoryAreRefused() {
        std::string text = "user,item,rating\n";
        for (int line = 0; line < 400'000; ++line)
            text += fmt::format("{},{},3\n", line / 2, (line + 1) / 2);
        const std::string error = restored(text);
        QVERIFY2(last_.status == 1 && error.find("200000 rows") != std::string::npos &&
                     last_.errors.count('\n') == 1,
                 error.c_str());
    }

    void readsOrdinaryLayouts_data() {
        QTest::addColumn<QString>("text");
        QTest::addColumn<QList<double>>("values");
        QTest::newRow("spaces, decimal commas") << "120,5 131,2\n122,1 129,8\n"
                                                << QList{120.5, 131.2, 122.1, 129.8};
        QTest::newRow("the same, some whole") << "120 131,2\n122,1 129,8\n7,5 100\n"
                                              << QList{120., 131.2, 122.1, 129.8, 7.5, 100.};
        QTest::newRow("commas, then spaces") << "120, 5\n122, 1\n" << QList{120., 5., 122., 1.};
        QTest::newRow("commas, spaced thousands") << "1 200,5,3\n1 220,1,4\n"
                                                  << QList{1200., 5., 3., 1220., 1., 4.};
        QTest::newRow("R's names, shuffled") << "\"a\" \"b\"\n\"9\" 1.5 2\n\"4\" 3 4\n"
                                             << QList{1.5, 2., 3., 4.};
        QTest::newRow("R's names, and an id") << "id,a,b\n7,100,1.5,2\n3,200,3,4\n" << QList{1.5, 2., 3., 4.};
        QTest::newRow("a title in a sparse row")
            << "film,a,b,c,d\nOne: Two,,,,9\nTwo,1,2,3,4\nIII: The Return,,,5,\n"
            << QList{0., 0., 0., 9., 1., 2., 3., 4., 0., 0., 5., 0.};
        QTest::newRow("a footnote") << "film,a,b,c,d\nOne,1,2,3,4\nTwo,5,6,7,8\nSource: a survey,,,,\n"
                                    << QList{1., 2., 3., 4., 5., 6., 7., 8.};
    }

    void readsOrdinaryLayouts() {
        QFETCH(QString, text);
        QFETCH(QList<double>, values);
        QList<double> found;
        for (const Plane plane = read(text.toStdString()); const double value : plane.values())
            found << (std::isnan(value) ? 0 : value);
        QCOMPARE(found, values);
    }
};

QTEST_GUILESS_MAIN(TablesTest)
#include "tables_test.moc"

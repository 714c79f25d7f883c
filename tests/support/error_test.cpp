#include <lacuna/support/error.h>

#include <QTest>

using namespace lacuna;
using namespace std::string_literals;

class ErrorTest : public QObject {
    Q_OBJECT

private slots:
    void aSettingSurvivesWrappingAndIsNamedByTheFrontEnd() {
        const Error error =
            errorAbout("frame 2", errorAbout("a.png", Error("convert to gray", Setting::Gray)));
        QVERIFY(error.setting() == Setting::Gray);
        QCOMPARE(error.what(), "frame 2: a.png: convert to gray");
        nameSettings([](Setting setting) { return setting == Setting::Gray ? "the switch"s : ""s; });
        QCOMPARE(describe(error), "frame 2: a.png: convert to gray (the switch)"s);
        nameSettings(nullptr);
        QCOMPARE(describe(error), "frame 2: a.png: convert to gray (Recipe::gray)"s);
        QCOMPARE(describe(errorAbout("a.png", std::bad_alloc())), "a.png: not enough memory"s);
    }
};

QTEST_APPLESS_MAIN(ErrorTest)
#include "error_test.moc"

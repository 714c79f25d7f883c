#include <lacuna/support/error.h>
#include <lacuna/support/parallel.h>

#include <QTest>

#include <atomic>
#include <thread>

using namespace lacuna;

class ParallelTest : public QObject {
    Q_OBJECT

private slots:
    void init() { setThreadCount(4); }

    void visitsEachIndexOnceFromManyCallers() {
        std::vector<std::atomic<int>> visits(600);
        const auto visitAll = [&] {
            parallelFor(20, [&](std::size_t outer) {
                parallelFor(30, [&](std::size_t inner) { ++visits[outer * 30 + inner]; });
            });
        };
        for (int repeat = 0; repeat < 50; ++repeat) {
            const std::jthread other(visitAll);
            visitAll();
        }
        for (const auto& count : visits)
            QCOMPARE(count.load(), 100);
    }

    void passesOnAnExceptionAndStaysUsable() {
        const auto failing = [](std::size_t index) {
            if (index == 37)
                throw Error("failed");
        };
        QVERIFY_THROWS_EXCEPTION(Error, parallelFor(100, failing));
        std::atomic<std::size_t> sum = 0;
        parallelFor(100, [&](std::size_t index) { sum += index; });
        QCOMPARE(sum.load(), std::size_t(4950));
    }
};

QTEST_APPLESS_MAIN(ParallelTest)
#include "parallel_test.moc"

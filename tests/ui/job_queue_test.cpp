#include "ui/model/running/job_queue.h"

#include <lacuna/support/error.h>

#include <QSignalSpy>
#include <QTest>

#include <future>
#include <latch>

using lacuna::ui::JobQueue;

class JobQueueTest : public QObject {
    Q_OBJECT

private slots:
    void jobsRunInOrderAndDeliverOnTheGuiThread() {
        JobQueue queue;
        const std::thread::id gui = std::this_thread::get_id();
        std::vector<int> heard;
        for (int number = 0; number < 20; ++number) {
            queue.run([&, number](const JobQueue::Job& job) {
                job.deliver([&, number, worker = std::this_thread::get_id()] {
                    heard.push_back(worker != gui && std::this_thread::get_id() == gui ? number : -1);
                });
            });
        }
        QVERIFY(queue.busy() && heard.empty());
        QTRY_VERIFY(!queue.busy());
        QVERIFY(heard.size() == 20 && heard[0] == 0 && std::ranges::is_sorted(heard));
    }

    void nothingOfACancelledJobIsHeard() {
        std::latch started(1);
        std::latch cancelled(1);
        bool wasStopped = false;
        QStringList heard;
        JobQueue queue;
        queue.run([&](const JobQueue::Job& job) {
            job.deliver([&] { heard << "before"; });
            started.count_down();
            cancelled.wait();
            wasStopped = job.stop.stop_requested();
            job.deliver([&] { heard << "after"; });
        });
        queue.run([&](const JobQueue::Job& job) { job.deliver([&] { heard << "waiting"; }); });
        started.wait();
        queue.cancel();
        const bool busy = queue.busy();
        cancelled.count_down();
        queue.run([&](const JobQueue::Job& job) {
            job.deliver(
                [&, stopped = job.stop.stop_requested()] { heard << (stopped ? "stopped" : "next"); });
        });
        QTRY_VERIFY(!queue.busy());
        QVERIFY(!busy && wasStopped);
        QCOMPARE(heard, QStringList{"next"});
    }

    void aDeliveryThatCancelsDropsTheRestOfItsBatch() {
        std::latch delivered(1);
        int heard = 0;
        JobQueue queue;
        queue.run([&](const JobQueue::Job& job) {
            job.deliver([&] { queue.cancel(); });
            job.deliver([&] { ++heard; });
            delivered.count_down();
        });
        delivered.wait();
        QTRY_VERIFY(!queue.busy());
        QCOMPARE(heard, 0);
    }

    void aSecondThreadStartsAJobWhileACancelledOneWindsDown() {
        std::latch started(1);
        std::promise<void> release;
        JobQueue queue(2);
        queue.run([&](const JobQueue::Job&) {
            started.count_down();
            release.get_future().wait();
        });
        started.wait();
        queue.cancel();
        queue.run([](const JobQueue::Job&) {});
        const bool finished = QTest::qWaitFor([&] { return !queue.busy(); });
        const bool settled = queue.isSettled();
        release.set_value();
        QVERIFY(finished && !settled);
        QTRY_VERIFY(queue.isSettled());
    }

    void errorsOfJobsAndOfDeliveriesAreReported() {
        JobQueue queue;
        const QSignalSpy failures(&queue, &JobQueue::failed);
        queue.run([](const JobQueue::Job&) { throw lacuna::Error("in the job"); });
        queue.run(
            [](const JobQueue::Job& job) { job.deliver([] { throw lacuna::Error("in the delivery"); }); });
        QTRY_VERIFY(!queue.busy());
        QCOMPARE(failures.size(), 2);
        QCOMPARE(failures[0][0].toString(), "in the job");
        QCOMPARE(failures[1][0].toString(), "in the delivery");
    }
};

QTEST_GUILESS_MAIN(JobQueueTest)
#include "job_queue_test.moc"

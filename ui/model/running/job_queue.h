#pragma once

#include <QObject>
#include <QTimer>

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <stop_token>
#include <thread>
#include <vector>

namespace lacuna::ui {

/// Runs jobs off the GUI thread. What they deliver is called on the GUI thread, at once but no faster
/// than the display's pace, and only if no cancel() came in between: so a superseded job can never be heard
/// from.
class JobQueue : public QObject {
    Q_OBJECT

public:
    using Delivery = std::function<void()>;
    struct Job {
        std::stop_token stop;
        std::function<void(Delivery)> deliver;
    };
    using Task = std::function<void(const Job&)>;

    /// With one thread, jobs run in order. A second lets a job start while a cancelled one winds down.
    explicit JobQueue(int threads = 1);
    ~JobQueue() override;

    void run(Task task);
    /// Stops every job and drops what they have not delivered yet. It does not wait.
    void cancel();
    bool busy() const { return unfinished_ > 0; }
    /// Whether nothing more can come of any job, a cancelled one included.
    bool isSettled();

signals:
    /// A job threw.
    void failed(const QString& reason);
    /// After each batch of deliveries.
    void delivered();

private:
    void serve(const std::stop_token& shutdown);
    void drain();
    void drainSoon();

    /// It runs for a moment after each batch, and later deliveries wait for it.
    QTimer pace_;
    int unfinished_ = 0;

    std::mutex mutex_;
    std::condition_variable_any wake_;
    /// Only the GUI thread writes it, so that thread reads it without the mutex.
    unsigned generation_ = 0;
    int running_ = 0;
    std::stop_source stop_;
    std::deque<Task> queue_;
    std::vector<Delivery> mailbox_;
    std::vector<std::jthread> threads_;
};

} // namespace lacuna::ui

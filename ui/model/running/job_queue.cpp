#include "ui/model/running/job_queue.h"

#include <lacuna/support/error.h>

#include <utility>

namespace lacuna::ui {
namespace {

constexpr int halfFrameMilliseconds = 8;

} // namespace

JobQueue::JobQueue(int threads) {
    pace_.setSingleShot(true);
    pace_.setTimerType(Qt::PreciseTimer);
    pace_.setInterval(halfFrameMilliseconds);
    connect(&pace_, &QTimer::timeout, this, &JobQueue::drain);
    for (int i = 0; i < threads; ++i)
        threads_.emplace_back([this](const std::stop_token& shutdown) { serve(shutdown); });
}

JobQueue::~JobQueue() {
    cancel();
}

void JobQueue::run(Task task) {
    {
        const std::scoped_lock lock(mutex_);
        queue_.push_back(std::move(task));
    }
    wake_.notify_one();
    ++unfinished_;
}

void JobQueue::cancel() {
    const std::scoped_lock lock(mutex_);
    ++generation_;
    std::exchange(stop_, {}).request_stop();
    queue_.clear();
    mailbox_.clear();
    unfinished_ = 0;
    pace_.stop();
}

bool JobQueue::isSettled() {
    const std::scoped_lock lock(mutex_);
    return running_ == 0 && queue_.empty() && mailbox_.empty();
}

void JobQueue::serve(const std::stop_token& shutdown) {
    std::unique_lock lock(mutex_);
    while (wake_.wait(lock, shutdown, [this] { return !queue_.empty(); })) {
        Task task = std::move(queue_.front());
        queue_.pop_front();
        const Job job{stop_.get_token(), [this, generation = generation_](Delivery delivery) {
                          const std::scoped_lock guard(mutex_);
                          if (generation != generation_)
                              return;
                          mailbox_.push_back(std::move(delivery));
                          if (mailbox_.size() == 1)
                              QMetaObject::invokeMethod(this, &JobQueue::drainSoon, Qt::QueuedConnection);
                      }};
        ++running_;
        lock.unlock();
        try {
            std::exchange(task, nullptr)(job);
        } catch (const std::exception& error) {
            job.deliver([this, reason = describe(error)] { emit failed(QString::fromStdString(reason)); });
        }
        job.deliver([this] { --unfinished_; });
        lock.lock();
        --running_;
    }
}

void JobQueue::drainSoon() {
    if (!pace_.isActive())
        drain();
}

void JobQueue::drain() {
    std::vector<Delivery> batch;
    {
        const std::scoped_lock lock(mutex_);
        batch.swap(mailbox_);
    }
    if (batch.empty())
        return;
    const unsigned generation = generation_;
    for (std::size_t i = 0; i < batch.size() && generation == generation_; ++i) {
        try {
            batch[i]();
        } catch (const std::exception& error) {
            emit failed(QString::fromStdString(describe(error)));
        }
    }
    pace_.start();
    emit delivered();
}

} // namespace lacuna::ui

#include "ui/support/background_job.h"

#include "ui/support/text.h"

#include <lacuna/support/error.h>

#include <mutex>

namespace lacuna::ui {

/// Polled, rather than signalled, so that a burst of results costs one redraw.
struct BackgroundJob::Mailbox {
    std::mutex mutex;
    std::vector<std::function<void()>> calls;
    /// Present once the work has ended.
    std::optional<std::string> error;
};

BackgroundJob::BackgroundJob() {
    timer_.setInterval(60);
    connect(&timer_, &QTimer::timeout, this, &BackgroundJob::deliver);
}

void BackgroundJob::start(Work work) {
    cancel();
    const auto mailbox = std::make_shared<Mailbox>();
    // The new thread waits for the cancelled one, so that the GUI thread never has to.
    thread_ = std::jthread(
        [mailbox, work = std::move(work), earlier = std::move(thread_)](const std::stop_token& stop) mutable {
            earlier = {};
            std::string error;
            try {
                work(
                    [&](std::function<void()> call) {
                        const std::scoped_lock lock(mailbox->mutex);
                        mailbox->calls.push_back(std::move(call));
                    },
                    stop);
            } catch (const std::exception& failure) {
                error = describe(failure);
            }
            const std::scoped_lock lock(mailbox->mutex);
            mailbox->error = error;
        });
    mailbox_ = mailbox;
    timer_.start();
    emit runningChanged(true);
}

void BackgroundJob::cancel() {
    if (!isRunning())
        return;
    thread_.request_stop();
    mailbox_ = nullptr;
    timer_.stop();
    emit runningChanged(false);
}

void BackgroundJob::deliver() {
    const std::shared_ptr<Mailbox> mailbox = mailbox_;
    std::unique_lock lock(mailbox->mutex);
    const auto calls = std::exchange(mailbox->calls, {});
    const auto error = mailbox->error;
    lock.unlock();
    for (const auto& call : calls) {
        if (mailbox == mailbox_)
            call();
    }
    if (!calls.empty())
        emit delivered();
    if (error && mailbox == mailbox_) {
        cancel();
        emit finished(qt(*error));
    }
}

} // namespace lacuna::ui

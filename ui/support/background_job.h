#pragma once

#include <QObject>
#include <QTimer>

#include <functional>
#include <memory>
#include <thread>

namespace lacuna::ui {

/// Runs one long piece of work at a time off the GUI thread. Destroying it cancels the work and waits.
class BackgroundJob : public QObject {
    Q_OBJECT

public:
    /// Has the GUI thread make a call, unless the work is cancelled first. Any thread may use it.
    using Post = std::function<void(std::function<void()>)>;
    using Work = std::function<void(const Post&, const std::stop_token&)>;

    BackgroundJob();

    bool isRunning() const { return mailbox_ != nullptr; }
    /// Cancels any earlier work.
    void start(Work work);
    /// Returns at once. Nothing more arrives from the work.
    void cancel();

signals:
    void runningChanged(bool running);
    /// After a batch of posted calls.
    void delivered();
    /// The work ended by itself. `error` is empty unless it threw.
    void finished(const QString& error);

private:
    struct Mailbox;

    void deliver();

    std::shared_ptr<Mailbox> mailbox_;
    QTimer timer_;
    std::jthread thread_;
};

} // namespace lacuna::ui

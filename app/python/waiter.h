#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <stop_token>

namespace lacuna::python {

/// Runs long work on another thread while the caller waits without the GIL. The caller stays free to run
/// Python's signal handlers, so that Ctrl+C cancels, and to run callbacks on its own thread.
class Waiter {
public:
    /// Throws what the work, a callback or a signal handler has thrown.
    void run(const std::function<void(const std::stop_token&)>& work);

    /// For the work: runs `task` on the caller's thread, with the GIL. Returns false if it has thrown or an
    /// earlier one has, which also stops the work.
    bool call(const std::function<void()>& task);

    void stop() { stop_.request_stop(); }

private:
    void attempt(const std::function<void()>& task);

    std::mutex mutex_;
    std::condition_variable changed_;
    const std::function<void()>* task_ = nullptr;
    bool done_ = false;
    std::exception_ptr failure_;
    std::stop_source stop_;
};

} // namespace lacuna::python

#include <lacuna/support/parallel.h>

#include <lacuna/support/platform.h>

#include <opencv2/core/utility.hpp>

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

// The pool is built on the standard library alone because ThreadSanitizer cannot see the synchronisation
// inside the distributions' builds of OpenMP and TBB.

namespace lacuna {
namespace {

thread_local bool inBody = false;
std::atomic<int> requestedThreads = 0;

struct Loop {
    const std::function<void(std::size_t)>& body;
    std::size_t count;
    int vacancies;   ///< Helpers that may still join. Guarded by the pool's mutex.
    int helpers = 0; ///< Helpers at work. Guarded by the pool's mutex.
    std::atomic<std::size_t> next = 0;
    std::atomic_flag failed = {};
    std::exception_ptr failure = nullptr;

    void work() {
        inBody = true;
        try {
            for (std::size_t index = next++; index < count; index = next++)
                body(index);
        } catch (...) {
            next = count;
            if (!failed.test_and_set())
                failure = std::current_exception();
        }
        inBody = false;
    }
};

class Pool {
public:
    void run(Loop& loop) {
        {
            const std::scoped_lock lock(mutex_);
            while (std::ssize(threads_) < loop.vacancies)
                threads_.emplace_back([this](const std::stop_token& stop) { serve(stop); });
            open_.push_back(&loop);
        }
        opened_.notify_all();
        loop.work();
        std::unique_lock lock(mutex_);
        std::erase(open_, &loop);
        left_.wait(lock, [&] { return loop.helpers == 0; });
    }

private:
    void serve(const std::stop_token& stop) {
        std::unique_lock lock(mutex_);
        while (opened_.wait(lock, stop, [this] { return !open_.empty(); })) {
            Loop& loop = *open_.front();
            ++loop.helpers;
            if (--loop.vacancies == 0)
                std::erase(open_, &loop);
            lock.unlock();
            loop.work();
            lock.lock();
            --loop.helpers;
            std::erase(open_, &loop);
            left_.notify_all();
        }
    }

    std::mutex mutex_;
    std::condition_variable_any opened_;
    std::condition_variable left_;
    std::vector<Loop*> open_;
    std::vector<std::jthread> threads_; // Last, so that they stop before the rest is destroyed.
};

} // namespace

int threadCount() {
    static const int cores = platform::usableCores();
    const int requested = requestedThreads;
    return requested > 0 ? requested : cores;
}

void setThreadCount(int count) {
    requestedThreads = count;
    if (count > 0)
        useOnlyOwnThreads();
}

void useOnlyOwnThreads() {
    static std::once_flag once;
    std::call_once(once, [] { cv::setNumThreads(0); });
}

void parallelFor(std::size_t count, const std::function<void(std::size_t)>& body) {
    const std::size_t threads = inBody ? 1 : std::min<std::size_t>(threadCount(), count);
    if (threads <= 1) {
        for (std::size_t index = 0; index < count; ++index)
            body(index);
        return;
    }
    static Pool pool;
    Loop loop{body, count, static_cast<int>(threads) - 1};
    pool.run(loop);
    if (loop.failure)
        std::rethrow_exception(loop.failure);
}

} // namespace lacuna

#include <lacuna/linalg/interruption.h>

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <utility>
#include <vector>

namespace lacuna::linalg {
namespace {

/// Fewer operations than this take a few milliseconds.
constexpr double leastOperations = 1e8;

thread_local std::stop_token current;

/// Destroying a future of std::async waits for its thread.
void keepUntilDone(std::future<void> work) {
    static std::mutex mutex;
    static std::vector<std::future<void>> abandoned;
    const std::scoped_lock lock(mutex);
    std::erase_if(abandoned, [](const std::future<void>& each) {
        return each.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
    });
    abandoned.push_back(std::move(work));
}

} // namespace

void throwIfStopped(const std::stop_token& stop) {
    if (stop.stop_requested())
        throw Interrupted();
}

Interruptible::Interruptible(std::stop_token stop) : outer_(std::exchange(current, std::move(stop))) {}

Interruptible::~Interruptible() {
    current = std::move(outer_);
}

std::stop_token Interruptible::tokenFor(double operations) {
    return operations >= leastOperations ? current : std::stop_token();
}

void runOrAbandon(std::function<void()> work, const std::stop_token& stop) {
    struct Ending {
        std::mutex mutex;
        std::condition_variable_any changed;
        bool done = false;
    };
    throwIfStopped(stop);
    const auto ending = std::make_shared<Ending>();
    std::future<void> thread = std::async(std::launch::async, [ending, work = std::move(work)] {
        work();
        const std::scoped_lock lock(ending->mutex);
        ending->done = true;
        ending->changed.notify_one();
    });
    std::unique_lock lock(ending->mutex);
    if (ending->changed.wait(lock, stop, [&] { return ending->done; }))
        return;
    lock.unlock();
    keepUntilDone(std::move(thread));
    throw Interrupted();
}

} // namespace lacuna::linalg

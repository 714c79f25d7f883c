#pragma once

#include <functional>
#include <future>
#include <stop_token>

namespace lacuna::linalg {

/// Thrown out of a long computation once its stop token is set.
struct Interrupted {};

void throwIfStopped(const std::stop_token& stop);

/// While one lives, the large products and decompositions that its thread calls throw Interrupted once `stop`
/// is set. The innermost counts, so one with an empty token shields what must finish.
class Interruptible {
public:
    explicit Interruptible(std::stop_token stop);
    ~Interruptible();
    Interruptible(const Interruptible&) = delete;
    Interruptible& operator=(const Interruptible&) = delete;

    /// The calling thread's token, if a computation of this many operations is worth interrupting.
    static std::stop_token tokenFor(double operations);

private:
    std::stop_token outer_;
};

/// Runs `work` on a thread of its own, and waits for it or for `stop`. After a stop it throws Interrupted,
/// and leaves the work to end by itself; the process waits for that before it exits.
void runOrAbandon(std::function<void()> work, const std::stop_token& stop);

/// Makes a call of LAPACK, which has no way to stop, interruptible. `work` must own all that it touches.
template <class Work>
auto abandonable(double operations, Work work) {
    const std::stop_token stop = Interruptible::tokenFor(operations);
    if (!stop.stop_possible())
        return work();
    const auto task = std::make_shared<std::packaged_task<decltype(work())()>>(std::move(work));
    auto result = task->get_future();
    runOrAbandon([task] { (*task)(); }, stop);
    return result.get();
}

} // namespace lacuna::linalg

#include "app/python/waiter.h"

#include <pybind11/pybind11.h>

#include <thread>

namespace lacuna::python {

namespace py = pybind11;

void Waiter::attempt(const std::function<void()>& task) {
    const py::gil_scoped_acquire held;
    try {
        if (!failure_)
            task();
    } catch (...) {
        failure_ = std::current_exception();
        stop();
    }
}

void Waiter::run(const std::function<void(const std::stop_token&)>& work) {
    constexpr std::chrono::milliseconds patience(30);
    std::exception_ptr thrown;
    {
        const py::gil_scoped_release released;
        const std::jthread worker([&] {
            try {
                work(stop_.get_token());
            } catch (...) {
                thrown = std::current_exception();
            }
            const std::scoped_lock lock(mutex_);
            done_ = true;
            changed_.notify_all();
        });
        for (std::unique_lock lock(mutex_); !done_;) {
            changed_.wait_for(lock, patience, [this] { return done_ || task_ != nullptr; });
            attempt([this] {
                if (PyErr_CheckSignals() != 0)
                    throw py::error_already_set();
                if (task_ != nullptr)
                    (*task_)();
            });
            task_ = nullptr;
            changed_.notify_all();
        }
    }
    if (failure_ || thrown)
        std::rethrow_exception(failure_ ? failure_ : thrown);
}

bool Waiter::call(const std::function<void()>& task) {
    std::unique_lock lock(mutex_);
    task_ = &task;
    changed_.notify_all();
    changed_.wait(lock, [this] { return task_ == nullptr; });
    return !failure_;
}

} // namespace lacuna::python

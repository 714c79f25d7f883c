#pragma once

#include <sys/types.h>

#include <cstddef>
#include <span>
#include <string>
#include <vector>

namespace lacuna {

/// A run of lacuna-reader. It is ended with this object, so also by a cancel.
class ReaderProcess {
public:
    /// Throws Error if the program is absent, does not start, or is from another version.
    ReaderProcess(const std::string& format, const std::vector<std::string>& arguments);
    ~ReaderProcess();
    ReaderProcess(const ReaderProcess&) = delete;
    ReaderProcess& operator=(const ReaderProcess&) = delete;

    /// If the reader ends first, the Error tells a crash on the file from any other end.
    void receive(std::span<std::byte> bytes);

private:
    explicit ReaderProcess(std::string format) : format_(std::move(format)) {}
    [[noreturn]] void throwEnded();

    std::string format_;
    pid_t process_ = 0;
    int pipe_ = -1;
    bool hasStarted_ = false;
};

} // namespace lacuna

#pragma once

#include <stop_token>

namespace lacuna {

/// While it lives, a request to stop ends any reading on this thread with an Error, whatever the format.
class ReadStop {
public:
    explicit ReadStop(std::stop_token token);
    ~ReadStop();
    ReadStop(const ReadStop&) = delete;
    ReadStop& operator=(const ReadStop&) = delete;

    /// InputFile calls it often. A long step that does not read from one calls it too.
    static void throwIfRequested();

private:
    std::stop_token token_;
    const ReadStop* outer_;
};

} // namespace lacuna

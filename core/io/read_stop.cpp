#include <lacuna/io/read_stop.h>

#include <lacuna/support/error.h>

#include <utility>

namespace lacuna {
namespace {

thread_local const ReadStop* innermost = nullptr;

} // namespace

ReadStop::ReadStop(std::stop_token token)
    : token_(std::move(token)), outer_(std::exchange(innermost, this)) {}

ReadStop::~ReadStop() {
    innermost = outer_;
}

void ReadStop::throwIfRequested() {
    for (const ReadStop* scope = innermost; scope != nullptr; scope = scope->outer_) {
        if (scope->token_.stop_requested())
            throw Error("reading was cancelled");
    }
}

} // namespace lacuna

#pragma once

#include "ui/model/running/pyramid.h"
#include "ui/model/running/run_record.h"

#include <lacuna/solvers/fill_cache.h>

#include <deque>

namespace lacuna::ui {

/// What earlier runs leave for the next, as long as only the mask changes from one to the next: their fills,
/// for the solver, and their results, for undo and to stay on screen meanwhile.
class PastResults {
public:
    struct Result {
        RunRecordPtr finished;
        Pyramid picture;
    };

    /// Forgets everything, unless these differ from the last ones in the mask alone.
    void follow(const Inputs& inputs, const Recipe& recipe);
    /// The next run computes every fill again.
    void forgetFills() { fills_ = std::make_shared<FillCache>(); }
    const std::shared_ptr<FillCache>& fills() const { return fills_; }

    /// It becomes the latest.
    void add(Result result);
    /// The result for a mask like that of `inputs`, as a result of those. It becomes the latest.
    std::optional<Result> recall(const Inputs& inputs);
    /// Null if there is none, or if it has been put away.
    const Result* latest() const { return shows_ ? &results_.front() : nullptr; }
    void putAway() { shows_ = false; }

private:
    /// Without the mask.
    Inputs inputs_;
    Recipe recipe_;
    std::shared_ptr<FillCache> fills_;
    std::deque<Result> results_;
    bool shows_ = false;
};

} // namespace lacuna::ui

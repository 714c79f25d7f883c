#pragma once

#include "ui/model/iterate_store.h"
#include "ui/model/worker.h"

#include <lacuna/pipeline/restore.h>

namespace lacuna::ui {

/// A run that has ended, with all that went into it.
struct Outcome {
    Inputs inputs;
    Recipe recipe;
    Scene scene;
    Restoration result;
};
using OutcomePtr = std::shared_ptr<const Outcome>;

/// One run on a 2-D scene, off the GUI thread, and all that is known of it so far.
class Runner : public QObject {
    Q_OBJECT

public:
    enum class State { Idle, Running, Paused, Ended };

    Runner();

    /// Supersedes the present run. A run that starts paused stops after its first iteration.
    void start(Outcome request, std::optional<Point> probe, bool paused);
    /// Cancels the run and forgets it.
    void clear();
    void setPaused(bool paused);
    /// Pauses after one more iteration.
    void step();
    /// Ends the run with its latest estimate as the result.
    void stop();

    State state() const { return state_; }
    bool isActive() const { return state_ == State::Running || state_ == State::Paused; }
    const Trace& trace() const { return trace_; }
    const IterateStore& iterates() const { return iterates_; }
    const std::optional<NoiseLevel>& noise() const { return noise_; }
    /// Null until the run has ended.
    const OutcomePtr& outcome() const { return outcome_; }

    /// Goes back to an iteration. Without one, shown() follows the latest.
    void scrubTo(std::optional<int> iteration);
    const std::optional<int>& position() const { return position_; }
    /// Null before the first iterate.
    const Iterate* shown() const;

signals:
    /// The trace is empty again.
    void cleared();
    /// Anything changed. It comes at most once for each batch of iterations.
    void updated();
    void ended();
    void failed(const QString& reason);

private:
    class Gate;

    void execute(const Worker::Job& job, Outcome request, std::optional<Point> probe, Gate& gate);

    State state_ = State::Idle;
    Trace trace_;
    IterateStore iterates_;
    std::optional<int> position_;
    std::optional<NoiseLevel> noise_;
    OutcomePtr outcome_;
    std::shared_ptr<Gate> gate_;
    Worker worker_{2};
};

} // namespace lacuna::ui

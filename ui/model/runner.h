#pragma once

#include "ui/model/iterate_store.h"
#include "ui/model/outcome.h"
#include "ui/model/worker.h"

namespace lacuna::ui {

/// One run, off the GUI thread, and all that is known of it so far.
class Runner : public QObject {
    Q_OBJECT

public:
    enum class State { Idle, Running, Paused, Ended };
    /// What is on screen when a run starts. Either may be empty.
    struct Backdrop {
        Pyramid damaged;
        /// An earlier result, which stays until the run ends.
        Pyramid standing;
    };

    Runner();

    /// Supersedes the present run. A run that starts paused stops after its first iteration. `probing`
    /// gives the probe and the repairs alone.
    void start(const Outcome& request, const Monitor& probing, bool paused, const Backdrop& backdrop);
    /// Supersedes it by one that has ended already. `picture` is its result, if that is at hand.
    void adopt(const OutcomePtr& outcome, const Pyramid& picture = {});
    /// Cancels the run and forgets it.
    void clear();
    void setPaused(bool paused);
    /// Pauses after one more iteration.
    void step();
    /// Ends the run with its latest estimate as the result.
    void stop();

    State state() const { return state_; }
    bool isActive() const { return state_ == State::Running || state_ == State::Paused; }
    /// What the run was asked to do, with no result. Null if there is no run.
    const OutcomePtr& request() const { return request_; }
    /// For a volume: the share of the work that is done, and the seconds that it took.
    const std::pair<double, double>& progress() const { return progress_; }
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

    void execute(const Worker::Job& job, Outcome request, Monitor monitor, Gate& gate,
                 const Backdrop& backdrop);

    /// Cancels the run and forgets it, but leaves updated() to the caller.
    void reset();

    State state_ = State::Idle;
    OutcomePtr request_;
    std::pair<double, double> progress_;
    Trace trace_;
    IterateStore iterates_;
    std::optional<int> position_;
    std::optional<NoiseLevel> noise_;
    OutcomePtr outcome_;
    std::shared_ptr<Gate> gate_;
    Worker worker_{2};
};

} // namespace lacuna::ui

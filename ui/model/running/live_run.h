#pragma once

#include "ui/model/running/job_queue.h"
#include "ui/model/running/run_record.h"
#include "ui/model/running/snapshot_store.h"

#include <lacuna/imaging/box.h>

namespace lacuna::ui {

/// One run, off the GUI thread, and all that is known of it so far.
class LiveRun : public QObject {
    Q_OBJECT

public:
    enum class State { Idle, Running, Paused, Ended };
    /// What is on screen when a run starts. Either may be empty.
    struct Backdrop {
        Pyramid damaged;
        /// An earlier result, which stays until the run ends.
        Pyramid standing;
        /// The run that gave it.
        RunRecordPtr earlier;
        /// The pixels that show.
        Box view;
    };

    LiveRun();

    /// Supersedes the present run. A run that starts paused stops after its first iteration. `probing`
    /// gives the probe and the fills alone.
    void start(const RunRecord& request, const RunOptions& probing, bool paused, const Backdrop& backdrop);
    /// Supersedes it by one that has ended already. `picture` is its result, if that is at hand.
    void adopt(const RunRecordPtr& finished, const Pyramid& picture = {});
    /// Cancels the run and forgets it.
    void clear();
    void setPaused(bool paused);
    /// Pauses after one more iteration.
    void step();
    /// Ends the run with its latest estimate as the result.
    void stop();

    State state() const { return state_; }
    bool isActive() const { return state_ == State::Running || state_ == State::Paused; }
    /// The iteration after which the solver's thread waits in a pause, or 0 while it works.
    int heldAfter() const;
    /// What the run was asked to do, with no result. Null if there is no run.
    const RunRecordPtr& request() const { return request_; }
    /// For a volume: the share of the work that is done, and the seconds that it took.
    const std::pair<double, double>& progress() const { return progress_; }
    const Trace& trace() const { return trace_; }
    const SnapshotStore& snapshots() const { return snapshots_; }
    const std::optional<NoiseLevel>& noise() const { return noise_; }
    /// Null until the run has ended.
    const RunRecordPtr& finished() const { return finished_; }

    /// Goes back to an iteration. Without one, shown() follows the latest.
    void scrubTo(std::optional<int> iteration);
    const std::optional<int>& position() const { return position_; }
    /// Before the first iterate it is what the solver starts from, as iteration 0, or else null.
    const Snapshot* shown() const;

signals:
    /// The trace is empty again.
    void cleared();
    /// Anything changed. It comes at most once for each batch of iterations.
    void updated();
    void ended();
    void failed(const QString& reason);

private:
    class Gate;

    void execute(const JobQueue::Job& job, RunRecord request, RunOptions options, Gate& gate,
                 const Backdrop& backdrop);

    /// Cancels the run and forgets it, but leaves updated() to the caller.
    void reset();

    State state_ = State::Idle;
    RunRecordPtr request_;
    std::pair<double, double> progress_;
    Trace trace_;
    Snapshot firstFill_;
    SnapshotStore snapshots_;
    std::optional<int> position_;
    std::optional<NoiseLevel> noise_;
    RunRecordPtr finished_;
    std::shared_ptr<Gate> gate_;
    JobQueue jobs_{2};
};

} // namespace lacuna::ui

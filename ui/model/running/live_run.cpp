#include "ui/model/running/live_run.h"

#include "ui/model/running/local_runs.h"

#include <lacuna/support/stopwatch.h>

#include <cmath>

namespace lacuna::ui {

namespace {

/// The seconds before a large image shows its first iterate.
constexpr double patience = 0.15;
/// Up to this size, making a picture of every iterate costs next to nothing.
constexpr std::size_t quickPixels = 1 << 20;

/// Runs a request for all frames. The observer hears of the frame on view, and of the progress of all.
void restoreAllFrames(RunRecord& request, RunOptions options) {
    const int shown = options.shownFrame = request.inputs.frame;
    SeriesResult series{request.allFrames(options.stop)};
    series.scenes = prepareSeries(series.inputs, request.recipe, {}, options.stop);
    const auto count = static_cast<double>(series.inputs.size());
    const Stopwatch clock;
    options.observer = [&, observer = options.observer](RunEvent event) {
        if (event.kind == RunEvent::Kind::Progress && !event.together) {
            event.progress = (event.frame + event.progress) / count;
            event.point.seconds = clock.seconds();
        }
        if (event.kind == RunEvent::Kind::Progress || event.frame == shown)
            observer(event);
    };
    RestoredFrames restored = restoreSeries(series.scenes, request.recipe, options);
    request.result = std::move(restored.overall);
    request.result.outliers.reset();
    request.result.image =
        shown < std::ssize(restored.images) ? restored.images[shown] : request.scene.damaged;
    // The finished record must not keep the project, and with it every earlier series, alive.
    request.allFrames = [inputs = series.inputs](const std::stop_token&) { return inputs; };
    series.images = std::move(restored.images);
    if (request.result.summary.stopReason != StopReason::Cancelled)
        request.series = std::make_shared<const SeriesResult>(std::move(series));
}

} // namespace

/// Where the solver's thread waits while the run is paused.
class LiveRun::Gate {
public:
    explicit Gate(bool closed) : closed_(closed) {}

    /// While it is closed, `passes` more iterations may start. One that was held midway counts as the first.
    /// With `atOnce`, a long iteration does not wait for its end.
    void set(bool closed, int passes, bool atOnce) {
        {
            const std::scoped_lock lock(mutex_);
            closed_ = closed;
            passes_ = closed && !heldMidway_ ? passes_ + passes : 0;
            atOnce_ = atOnce;
        }
        changed_.notify_all();
    }

    bool isClosed() {
        const std::scoped_lock lock(mutex_);
        return closed_;
    }

    int heldAfter() {
        const std::scoped_lock lock(mutex_);
        return closed_ && passes_ == 0 ? heldAfter_ : 0;
    }

    void pass(int iteration) {
        std::unique_lock lock(mutex_);
        heldAfter_ = iteration;
        changed_.wait(lock, stop.get_token(), [this] { return !closed_ || passes_ > 0; });
        passes_ = std::max(passes_ - 1, 0);
        heldAfter_ = 0;
    }

    void passMidway() {
        std::unique_lock lock(mutex_);
        heldMidway_ = true;
        changed_.wait(lock, stop.get_token(), [this] { return !atOnce_; });
        heldMidway_ = false;
    }

    std::stop_source stop;

private:
    std::mutex mutex_;
    std::condition_variable_any changed_;
    bool closed_;
    bool atOnce_ = false;
    bool heldMidway_ = false;
    int passes_ = 0;
    int heldAfter_ = 0;
};

LiveRun::LiveRun() {
    connect(&jobs_, &JobQueue::delivered, this, &LiveRun::updated);
    connect(&jobs_, &JobQueue::failed, this, [this](const QString& reason) {
        clear();
        emit failed(reason);
    });
}

void LiveRun::start(const RunRecord& request, const RunOptions& probing, bool paused,
                    const Backdrop& backdrop) {
    reset();
    state_ = paused ? State::Paused : State::Running;
    request_ = std::make_shared<const RunRecord>(request);
    gate_ = std::make_shared<Gate>(paused);
    jobs_.run([this, request, probing, backdrop, gate = gate_](const JobQueue::Job& job) {
        execute(job, request, probing, *gate, backdrop);
    });
    emit updated();
}

void LiveRun::adopt(const RunRecordPtr& finished, const Pyramid& picture) {
    reset();
    state_ = State::Ended;
    request_ = finished_ = finished;
    trace_ = finished->result.trace;
    noise_ = finished->result.noise;
    snapshots_.add(
        {finished->result.summary.last.iteration, picture ? picture : Pyramid(finished->result.image)});
    emit updated();
}

void LiveRun::execute(const JobQueue::Job& job, RunRecord request, RunOptions options, Gate& gate,
                      const Backdrop& backdrop) {
    const Pyramid& standing = backdrop.standing;
    const std::stop_callback forward(job.stop, [&] { gate.stop.request_stop(); });
    const bool large = request.scene.missing->size() > quickPixels;
    const Stopwatch clock;
    // A few small holes are filled in less time than one picture of a large image takes.
    double nextPicture = standing ? INFINITY : patience;
    Pyramid latest = standing ? standing : backdrop.damaged;

    const auto onNoise = [&](const NoiseLevel& noise) {
        job.deliver([this, noise] { noise_ = noise; });
        if (standing || request.allFrames || gate.isClosed() ||
            !isWorthRestoringAlone(request, backdrop.view))
            return;
        if (ImagePtr image = withPartRestored(request, noise, *request.scene.damaged, backdrop.view,
                                              gate.stop.get_token()))
            job.deliver([this, picture = Pyramid(std::move(image), latest)] { firstFill_ = {0, picture}; });
    };
    const auto onIteration = [&](const TracePoint& point, const CurrentImage& current) {
        const bool pausing = gate.isClosed();
        const double begin = clock.seconds();
        Pyramid picture;
        if (!job.stop.stop_requested() && (pausing || !large || begin >= nextPicture)) {
            picture = latest = Pyramid(std::make_shared<const Image>(current()), latest);
            // Showing a large image may take a fifth of the run's time, and no more.
            nextPicture = begin + 5 * (clock.seconds() - begin);
        }
        job.deliver([this, point, picture] {
            trace_.push_back(point);
            if (picture)
                snapshots_.add({point.record.iteration, picture});
        });
        if (pausing)
            gate.pass(point.record.iteration);
    };
    const bool showsStart = !large && !standing && !gate.isClosed();
    options.scoreIterations = true;
    options.stop = gate.stop.get_token();
    options.observer = [&](const RunEvent& event) {
        using enum RunEvent::Kind;
        if (event.kind == Noise)
            onNoise(event.noise);
        if (event.kind == Start && showsStart)
            job.deliver([this, picture = Pyramid(std::make_shared<const Image>(event.estimate()))] {
                firstFill_ = {0, picture};
            });
        if (event.kind == Progress && request.isOfVolume()) {
            job.deliver(
                [this, progress = std::pair(event.progress, event.point.seconds)] { progress_ = progress; });
            gate.passMidway();
        }
        if (event.kind == Iteration)
            onIteration(event.point, event.estimate);
    };

    std::optional<Restoration> patch =
        backdrop.earlier ? patched(request, *backdrop.earlier, gate.stop.get_token()) : std::nullopt;
    if (request.allFrames)
        restoreAllFrames(request, options);
    else
        request.result = patch ? std::move(*patch) : restoreScene(request.scene, request.recipe, options);
    if (job.stop.stop_requested())
        return;
    const Pyramid picture(request.result.image, latest);
    job.deliver([this, picture, finished = std::make_shared<const RunRecord>(std::move(request))] {
        if (trace_.empty())
            trace_ = finished->result.trace;
        snapshots_.add({trace_.empty() ? 0 : trace_.back().record.iteration, picture});
        noise_ = finished->result.noise;
        finished_ = finished;
        state_ = State::Ended;
        emit ended();
    });
}

void LiveRun::clear() {
    if (state_ == State::Idle)
        return;
    reset();
    emit updated();
}

void LiveRun::reset() {
    jobs_.cancel();
    state_ = State::Idle;
    trace_.clear();
    firstFill_ = {};
    snapshots_.clear();
    position_.reset();
    noise_.reset();
    finished_.reset();
    request_.reset();
    progress_ = {};
    emit cleared();
}

void LiveRun::setPaused(bool paused) {
    if (!isActive())
        return;
    state_ = paused ? State::Paused : State::Running;
    gate_->set(paused, 0, paused);
    emit updated();
}

void LiveRun::step() {
    if (!isActive())
        return;
    gate_->set(true, state_ == State::Paused ? 1 : 0, false);
    state_ = State::Paused;
    scrubTo(std::nullopt);
}

int LiveRun::heldAfter() const {
    return isActive() ? gate_->heldAfter() : 0;
}

void LiveRun::stop() {
    if (isActive())
        gate_->stop.request_stop();
}

void LiveRun::scrubTo(std::optional<int> iteration) {
    const std::vector<Snapshot>& all = snapshots_.all();
    position_ = iteration && !all.empty() && *iteration < all.back().iteration ? iteration : std::nullopt;
    emit updated();
}

const Snapshot* LiveRun::shown() const {
    const std::vector<Snapshot>& all = snapshots_.all();
    if (all.empty())
        return firstFill_.picture ? &firstFill_ : nullptr;
    return position_ ? &all[snapshots_.indexOf(*position_)] : &all.back();
}

} // namespace lacuna::ui

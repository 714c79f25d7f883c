#pragma once

#include "ui/model/document/document.h"
#include "ui/model/running/live_run.h"
#include "ui/model/running/past_results.h"
#include "ui/model/running/preview.h"

namespace lacuna::ui {

/// Keeps the scene and the result in step with a Document. A change of settings drops the result at once and
/// starts the next run by itself. After a change of the mask the earlier result stays on screen, and once the
/// user has asked for a run, another one mends what has changed. Such a run is of the slice on view. A whole
/// volume is restored only on request, and paging through it does not disturb that.
class RunScheduler : public QObject {
    Q_OBJECT

public:
    explicit RunScheduler(Document& document);

    /// It lags the document by the moment that it takes to prepare.
    const Preview& preview() const { return preview_; }
    bool isPreparing() const { return preparing_; }
    LiveRun& liveRun() { return liveRun_; }
    const LiveRun& liveRun() const { return liveRun_; }

    void restore();
    void restoreVolume();
    void restoreAllFrames();
    /// One more iteration, of a new run if none is under way.
    void step();
    void stop();
    /// Makes the finished result the next input. Strokes go on being restored as they were.
    void keep();
    /// Whether a change of the mask starts a run by itself.
    bool restoresByItself() const { return chosenLive_.value_or(live_); }
    /// Fixes that for good. If it is off, no change starts a run.
    void setRestoresByItself(bool live);

    /// Whether a run is under way or about to start.
    bool isBusy() const { return wanted_ || liveRun_.isActive(); }
    /// Whether that run, or the one that has ended, is of a whole volume.
    bool isOnVolume() const;
    /// The result for the document as it is. Null if there is none.
    RunRecordPtr finished() const { return liveRun_.finished(); }
    /// That, or else the earlier one that is still on screen.
    RunRecordPtr finishedOnView() const;
    /// The recipe that gives finished(), or would give it.
    Recipe recipe() const;
    /// The result or the iterate to draw, and the outliers that go with it.
    Pyramid restored() const;
    MaskPtr outliers() const;
    /// The mask of the slice on view that restored() has filled. The document's may have more.
    MaskPtr repaired() const;
    const PastResults& past() const { return past_; }
    /// The same for any of the preview's planes. Only a whole-volume run has one there.
    Pyramid restoredIn(const PlanePreview& plane) const;

    /// The pixels that show, which a long run restores first.
    void setView(const Box& view) { view_ = view; }
    /// The pixel whose neighbourhood's spectrum is wanted.
    void setProbe(std::optional<Point> probe);
    /// Whether the spectrum under the cursor is wanted in a whole-volume run. It clears the probe.
    void setProbesVolumes(bool probes);
    /// Either of those, and its spectrum in the iterate on view.
    std::optional<Voxel> probe() const;
    const PatchGroup& localSpectrum() const { return localSpectrum_; }

signals:
    /// Anything above changed.
    void updated();
    void localSpectrumChanged();
    void failed(const QString& reason);
    void noted(const QString& note);

private:
    /// A run that is to start once the preview has caught up.
    struct Request {
        bool byUser = false;
        bool paused = false;
        bool volume = false;
        bool allFrames = false;
    };

    void follow(Document::Change change);
    void request(Request request);
    /// The live run's request, if it is of a whole volume.
    RunRecordPtr volumeRun() const;
    PreviewKey previewKey() const;
    void advance();
    void launch();
    /// The earlier result that stands in for the present one, or null.
    const PastResults::Result* standing() const;
    void announce();
    void forgetSpectrum();
    void measureProbe();

    Document& document_;
    Preview preview_;
    bool live_ = false;
    std::optional<bool> chosenLive_;
    Box view_;
    PastResults past_;
    /// The notes of the last run, which the next stroke need not repeat.
    Notes announced_;
    bool preparing_ = false;
    std::optional<Request> wanted_;

    std::optional<Voxel> probe_;
    bool probesVolumes_ = false;
    PatchGroup localSpectrum_;
    /// What that is of, or is being measured in.
    struct {
        std::weak_ptr<const Image> image;
        Voxel at;
    } probed_;

    LiveRun liveRun_;
    JobQueue preparer_;
    JobQueue prober_;
};

} // namespace lacuna::ui

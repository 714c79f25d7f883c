#pragma once

#include "ui/model/document.h"
#include "ui/model/preview.h"

namespace lacuna::ui {

/// Keeps the scene and the result in step with a Document. A change drops the result at once. A change of
/// settings starts the next run by itself, and so does any other change once the user has asked for a run.
class Session : public QObject {
    Q_OBJECT

public:
    explicit Session(Document& document);

    /// It lags the document by the moment that it takes to prepare.
    const Preview& preview() const { return preview_; }
    bool isPreparing() const { return preparing_; }
    Runner& runner() { return runner_; }
    const Runner& runner() const { return runner_; }

    void restore();
    void restoreVolume();
    /// One more iteration, of a new run if none is under way.
    void step();
    void stop();

    /// Whether a run is under way or about to start.
    bool isBusy() const { return wanted_ || runner_.isActive() || volumeProgress_; }
    /// The slices done and their total, while a whole volume is being restored.
    const std::optional<std::pair<int, int>>& volumeProgress() const { return volumeProgress_; }
    /// The result for the document as it is: the whole volume's if there is one. Null if there is none.
    OutcomePtr outcome() const { return volume_ ? volume_ : runner_.outcome(); }
    /// The recipe that gives outcome(), or would give it.
    const Recipe& recipe() const { return volume_ ? volume_->recipe : document_.recipe(); }
    /// The result or the iterate to draw, and the outliers that go with it.
    Pyramid restored() const;
    MaskPtr outliers() const;

    /// The pixel whose neighbourhood's spectrum is wanted, and that spectrum for the iterate on view.
    void setProbe(std::optional<Point> probe);
    const std::optional<Point>& probe() const { return probe_; }
    const LocalSpectrum& localSpectrum() const { return localSpectrum_; }

signals:
    /// Anything above changed.
    void updated();
    void localSpectrumChanged();
    void failed(const QString& reason);
    void noted(const QString& note);

private:
    void follow(Document::Change change);
    void request(bool paused);
    void advance();
    void launch();
    void cancelVolume();
    void measureProbe();
    void announce(const Outcome& outcome);

    Document& document_;
    Preview preview_;
    bool live_ = false;
    bool preparing_ = false;
    /// A run is to start once the preview has caught up.
    struct Request {
        bool byUser = false;
        bool paused = false;
    };
    std::optional<Request> wanted_;

    /// The last whole-volume run outlives a change, so that taking the change back restores it.
    OutcomePtr lastVolume_;
    OutcomePtr volume_;
    std::optional<std::pair<int, int>> volumeProgress_;

    std::optional<Point> probe_;
    LocalSpectrum localSpectrum_;
    std::weak_ptr<const Image> probed_;

    Runner runner_;
    Worker preparer_;
    Worker volumeWorker_;
    Worker prober_;
};

} // namespace lacuna::ui

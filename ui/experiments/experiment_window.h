#pragma once

#include "ui/model/running/job_queue.h"

#include <lacuna/studies/experiment.h>

#include <QDialog>

class QCheckBox;
class QComboBox;
class QLabel;
class QProgressBar;
class QPushButton;

namespace lacuna::ui {

class ExperimentResults;

/// Runs an experiment beside the main window, which stays usable. Closing it cancels the run.
class ExperimentWindow : public QDialog {
    Q_OBJECT

public:
    explicit ExperimentWindow(QWidget* parent);

    /// Shows the window, and starts a short run in place of any other.
    void run(const Experiment& experiment);

protected:
    void hideEvent(QHideEvent* event) override;

private:
    void layOut();
    void start();
    void cancel();
    void chooseImage();
    void chooseRatings();
    void showState();

    const Experiment* experiment_ = nullptr;
    /// The user's own image, or empty for the sample.
    QString imagePath_;
    /// The same for ratings.
    QString ratingsPath_;
    std::vector<RatingSplit> splits_;
    QLabel* description_;
    ExperimentResults* results_;
    QLabel* findings_;
    QComboBox* variants_;
    QPushButton* run_;
    QProgressBar* progress_;
    QLabel* status_;
    QCheckBox* full_;
    QPushButton* image_;
    QPushButton* export_;
    JobQueue jobs_{2};
};

} // namespace lacuna::ui

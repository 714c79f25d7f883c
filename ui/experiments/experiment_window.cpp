#include "ui/experiments/experiment_window.h"

#include "ui/experiments/experiment_results.h"
#include "ui/model/document/project.h"
#include "ui/panels/controls.h"
#include "ui/plots/export_dialog.h"
#include "ui/support/icons.h"
#include "ui/support/text.h"
#include "ui/window/file_dialogs.h"

#include <QBoxLayout>
#include <QCheckBox>
#include <QComboBox>
#include <QFileInfo>
#include <QHideEvent>
#include <QLabel>
#include <QProgressBar>
#include <QPushButton>

namespace lacuna::ui {
namespace {

constexpr int pictureSide = 1024;

QPushButton* button(const char* name, const QString& text, const QString& help) {
    auto* made = new QPushButton(text);
    made->setObjectName(name);
    made->setToolTip(plainTip(help));
    made->setAutoDefault(false);
    return made;
}

Inputs inputsOf(const Experiment& experiment, const QString& path) {
    if (!experiment.image)
        return {};
    Notes notes;
    return experimentInputs(
        *loadSource(path.isEmpty() ? ":/samples/" + qt(experiment.image->sample) : path, {}, notes).image);
}

} // namespace

ExperimentWindow::ExperimentWindow(QWidget* parent)
    : QDialog(parent), description_(plainLabel()), results_(new ExperimentResults), findings_(plainLabel()),
      variants_(choiceList(tr("Variants"), {tr("Tuned"), tr("As published"), tr("Both variants")})),
      run_(button("runExperiment", {}, tr("Run it again, or stop and keep the rows that are done"))),
      progress_(new QProgressBar), status_(plainLabel()), full_(new QCheckBox),
      image_(button("experimentImage", tr("&Image…"), tr("Run it on the paper's own data, or on any other"))),
      export_(button("exportExperiment", tr("&Export…"),
                     tr("Save the figure as PNG, SVG or PDF, or the table as CSV or LaTeX"))) {
    setObjectName("experimentWindow");
    layOut();
    const auto askWhere = [this] {
        askToExport(this, results_->figure(), [this](const QString& line) { status_->setText(line); });
    };
    connect(export_, &QPushButton::clicked, this, askWhere);
    connect(results_, &ExperimentResults::exportRequested, this, askWhere);
    connect(run_, &QPushButton::clicked, this, [this] { jobs_.busy() ? cancel() : start(); });
    connect(full_, &QCheckBox::clicked, this, &ExperimentWindow::start);
    connect(variants_, &QComboBox::activated, this, &ExperimentWindow::start);
    connect(image_, &QPushButton::clicked, this,
            [this] { experiment_->image ? chooseImage() : chooseRatings(); });
    connect(&jobs_, &JobQueue::delivered, this, &ExperimentWindow::showState);
    connect(&jobs_, &JobQueue::failed, this, [this](const QString& reason) {
        status_->setText(tr("It failed: %1").arg(reason));
        status_->setToolTip(plainTip(reason));
    });
}

void ExperimentWindow::layOut() {
    description_->setObjectName("experimentDescription");
    description_->setWordWrap(true);
    description_->setTextInteractionFlags(Qt::TextSelectableByMouse);
    findings_->setObjectName("experimentFindings");
    findings_->setWordWrap(true);
    variants_->setToolTip(tr("Which variants of the paper's solvers to run"));
    variants_->setSizeAdjustPolicy(QComboBox::AdjustToContents);
    variants_->setCurrentIndex(static_cast<int>(Variants::Both));
    progress_->setAccessibleName(tr("Runs done"));
    progress_->setFormat(tr("%v of %m"));
    progress_->setFixedWidth(160);
    status_->setObjectName("experimentStatus");
    status_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Fixed);
    full_->setObjectName("fullExperiment");
    full_->setToolTip(tr("Every row of the table, with as many draws as the paper has"));
    auto* controls = new QHBoxLayout;
    for (QWidget* widget :
         std::initializer_list<QWidget*>{run_, progress_, status_, variants_, full_, image_, export_})
        controls->addWidget(widget, widget == status_ ? 1 : 0);
    auto* layout = new QVBoxLayout(this);
    layout->addWidget(description_);
    layout->addWidget(results_, 1);
    layout->addWidget(findings_);
    layout->addLayout(controls);
    resize(1160, 660);
}

void ExperimentWindow::run(const Experiment& experiment) {
    // The user's copy of a paper's image serves every experiment on that image.
    if (experiment_ == nullptr || experiment_->image.value_or(ExperimentImage()).published !=
                                      experiment.image.value_or(ExperimentImage()).published)
        imagePath_.clear();
    experiment_ = &experiment;
    setWindowTitle(qt(experiment.paper + ", " + experiment.source + ": " + experiment.title));
    const std::size_t fullRuns = planExperiment(experiment, {.full = true}).runs.size();
    full_->setText(tr("In &full (%1 runs)").arg(fullRuns));
    full_->setChecked(false);
    full_->setVisible(fullRuns > planExperiment(experiment).runs.size());
    image_->setVisible(experiment.image || !experiment.ratings.empty());
    image_->setText(experiment.image ? tr("&Image…") : tr("&Data…"));
    start();
    show();
    raise();
    activateWindow();
}

void ExperimentWindow::start() {
    jobs_.cancel();
    ExperimentScope scope{.full = full_->isChecked(),
                          .variants = static_cast<Variants>(variants_->currentIndex())};
    if (!experiment_->ratings.empty())
        scope.splits = splits_;
    const SweepPlan plan = planExperiment(*experiment_, scope);
    const QString image = QFileInfo(experiment_->ratings.empty() ? imagePath_ : ratingsPath_).fileName();
    const std::size_t seeds = plan.sweep.seeds.size();
    description_->setText(tr("%1 The measure is %2, %3. %4")
                              .arg(qt(experiment_->description), qt(measureLabel(*experiment_)),
                                   seeds == 1 ? tr("of one draw") : tr("over %1 draws").arg(seeds),
                                   qt(comparisonNote(*experiment_, image.toStdString()))));
    results_->begin(*experiment_, plan, image);
    progress_->setRange(0, static_cast<int>(plan.runs.size()));
    progress_->setValue(0);
    status_->clear();
    status_->setToolTip({});
    jobs_.run([this, plan, experiment = experiment_, path = imagePath_,
               pictured = results_->showsPictures()](const JobQueue::Job& job) {
        const Inputs inputs = inputsOf(*experiment, path);
        if (pictured) {
            const Scene scene = prepare(inputs, plan.runs.front().recipe);
            job.deliver(
                [this, picture = renderPicture(*scene.damaged, {0, 1}, pictureSide, scene.missing.get())] {
                    results_->setDamaged(picture);
                });
        }
        const auto report = [&](std::size_t run, const SweepOutcome& outcome, const ImagePtr& result) {
            const QImage picture =
                pictured && result ? renderPicture(*result, {0, 1}, pictureSide) : QImage();
            job.deliver([this, run, outcome, picture] {
                results_->record(run, outcome, picture);
                progress_->setValue(progress_->value() + 1);
            });
        };
        sweep(inputs, plan, report, job.stop);
        job.deliver([this] { status_->setText(tr("Done")); });
    });
    showState();
}

void ExperimentWindow::cancel() {
    jobs_.cancel();
    status_->setText(tr("Cancelled"));
    showState();
}

void ExperimentWindow::chooseRatings() {
    const QString path = askToOpen(this, tr("Ratings for the Experiment"),
                                   tr("Ratings (*.base *.data *.csv *.tsv *.txt);;All files (*)"));
    if (path.isEmpty())
        return;
    jobs_.cancel();
    jobs_.run([this, path](const JobQueue::Job& job) {
        job.deliver([this, path, splits = readRatingSplits(toPath(path))] {
            ratingsPath_ = path;
            splits_ = splits;
            QMetaObject::invokeMethod(this, &ExperimentWindow::start, Qt::QueuedConnection);
        });
    });
}

void ExperimentWindow::chooseImage() {
    const QString path = askToOpen(this, tr("Image for the Experiment"), imageFilter());
    if (path.isEmpty())
        return;
    imagePath_ = path;
    start();
}

void ExperimentWindow::showState() {
    results_->refresh();
    findings_->setText(results_->findings());
    run_->setText(jobs_.busy() ? tr("&Cancel") : tr("&Run Again"));
    run_->setIcon(icon(jobs_.busy() ? "stop" : "restore"));
    export_->setEnabled(progress_->value() > 0);
}

void ExperimentWindow::hideEvent(QHideEvent* event) {
    // Minimising hides a window too, but as the desktop's doing.
    if (!event->spontaneous() && jobs_.busy())
        cancel();
}

} // namespace lacuna::ui

#include "ui/panels/slice_bar.h"

#include "ui/panels/controls.h"
#include "ui/support/text.h"

#include <QBoxLayout>
#include <QKeyEvent>
#include <QLabel>
#include <QSlider>
#include <QSpinBox>
#include <QToolButton>

namespace lacuna::ui {
namespace {

/// A letter is no part of a number, so it stays a shortcut while the box has the focus.
class Counter : public QSpinBox {
protected:
    bool event(QEvent* event) override {
        const QString text =
            event->type() == QEvent::ShortcutOverride ? static_cast<QKeyEvent*>(event)->text() : QString();
        return (text.isEmpty() || !text[0].isLetter()) && QSpinBox::event(event);
    }
};

QSpinBox* counter(const QString& name) {
    auto* box = new Counter;
    box->setAccessibleName(name);
    box->setKeyboardTracking(false);
    box->setToolTip(QObject::tr("%1, counted from 0").arg(name));
    return box;
}

} // namespace

SliceBar::SliceBar(const Workbench& bench)
    : bench_(bench), plane_(new Segments(tr("Plane"), {"z", "y", "x"})), slider_(new QSlider(Qt::Horizontal)),
      number_(counter(tr("Slice number"))),
      slices_(inRow({plane_, slider_, plainLabel(tr("Slice")), number_})), frame_(counter(tr("Frame"))),
      frames_(inRow({plainLabel(tr("Frame")), frame_})) {
    plane_->setFixedWidth(3 * (fontMetrics().horizontalAdvance(tr("Across x")) + 24));
    plane_->setToolTip(tr("Which way the slices on view cut the volume"));
    slider_->setAccessibleName(tr("Slice"));
    slider_->setToolTip(tr("The slice on view (Page Up, Page Down, or Shift and the wheel)"));
    slices_->layout()->setSpacing(8);
    frames_->setSizePolicy(QSizePolicy::Fixed, QSizePolicy::Fixed);
    auto* layout = new QHBoxLayout(this);
    layout->setContentsMargins(8, 4, 8, 4);
    layout->addWidget(slices_, 1);
    layout->addWidget(frames_);

    const auto show = [this](int slice) {
        bench_.document.editRecipe([slice](Recipe& recipe) { recipe.slice = slice; });
    };
    connect(slider_, &QSlider::valueChanged, this, show);
    connect(number_, &QSpinBox::valueChanged, this, show);
    connect(frame_, &QSpinBox::valueChanged, this, &SliceBar::frameChosen);
    connect(plane_, &Segments::chosen, this, [this](int index) {
        bench_.document.editRecipe([&](Recipe& recipe) {
            recipe.axis = axes_.at(index);
            recipe.slice.reset();
        });
    });
    bench.on(bench.actions.nextSlice, this, [this] { page(1); });
    bench.on(bench.actions.previousSlice, this, [this] { page(-1); });
    connect(&bench.canvas, &Canvas::paged, this, &SliceBar::page);
    connect(&bench.document, &Document::changed, this, &SliceBar::refresh);
    // Another frame would end the run.
    connect(&bench.scheduler, &RunScheduler::updated, this, [this] {
        const RunRecordPtr run = bench_.scheduler.liveRun().request();
        frame_->setDisabled(run && run->allFrames && bench_.scheduler.liveRun().isActive());
    });
    refresh();
}

void SliceBar::page(int steps) {
    if (bench_.document.project().isVolume())
        slider_->setValue(slider_->value() + steps);
}

void SliceBar::refresh() {
    const Project& project = bench_.document.project();
    setVisible(project.isVolume() || project.source.frames > 1);
    slices_->setVisible(project.isVolume());
    frames_->setVisible(project.source.frames > 1);
    bench_.actions.nextSlice->setEnabled(project.isVolume());
    bench_.actions.previousSlice->setEnabled(project.isVolume());
    const QSignalBlocker quiet[] = {QSignalBlocker(slider_), QSignalBlocker(number_), QSignalBlocker(frame_)};
    frame_->setRange(0, project.source.frames - 1);
    frame_->setValue(project.source.options.frame);
    if (!project.isVolume())
        return;

    const Image& volume = *project.source.image;
    axes_ = axesInOrder(volume);
    for (int index = 0; index < std::ssize(axes_); ++index) {
        plane_->setText(index, planeName(volume, axes_.at(index)));
        if (axes_.at(index) == project.recipe.axis)
            plane_->setCurrent(index);
    }
    const int last = sliceCount(volume.extent(), project.recipe.axis) - 1;
    slider_->setRange(0, last);
    slider_->setValue(*project.recipe.slice);
    number_->setRange(0, last);
    number_->setValue(*project.recipe.slice);
}

} // namespace lacuna::ui

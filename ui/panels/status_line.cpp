#include "ui/panels/status_line.h"

#include "ui/support/text.h"

#include <lacuna/pipeline/registry.h>

#include <QActionGroup>
#include <QLabel>

namespace lacuna::ui {
namespace {

QString valuesAt(const Image& image, Point pixel) {
    QStringList values;
    for (int channel = 0; channel < image.channels(); ++channel)
        values << QString::number(image.at(pixel.x, pixel.y, 0, channel), 'g',
                                  isFloating(image.type()) ? 6 : 10);
    return values.join(' ');
}

} // namespace

StatusLine::StatusLine(const Workbench& bench)
    : bench_(bench), hint_(plainLabel()), readout_(plainLabel()), zoom_(plainLabel()) {
    setSizeGripEnabled(false);
    setContentsMargins(6, 0, 6, 0);
    hint_->setForegroundRole(QPalette::PlaceholderText);
    hint_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);
    readout_->setObjectName("readout");
    readout_->setMinimumWidth(1);
    zoom_->setObjectName("zoom");
    zoom_->setAlignment(Qt::AlignRight | Qt::AlignVCenter);
    zoom_->setFixedWidth(fontMetrics().horizontalAdvance("000000%"));
    addWidget(hint_, 1);
    addPermanentWidget(readout_);
    addPermanentWidget(zoom_);

    connect(&bench.canvas, &Canvas::hovered, this, [this](std::optional<Point> pixel) {
        pixel_ = pixel;
        refresh();
    });
    connect(&bench.canvas, &Canvas::rearranged, this, &StatusLine::refresh);
    connect(bench.actions.tools, &QActionGroup::triggered, this, &StatusLine::refresh);
}

QString StatusLine::hint() const {
    const Actions& actions = bench_.actions;
    if (actions.rectangle->isChecked())
        return tr("Drag a rectangle over the damage. With Ctrl it erases.");
    if (actions.byValue->isChecked())
        return tr("Click a pixel to mark all of its value. With Ctrl it erases.");
    if (!actions.pan->isChecked())
        return tr(
            "[ and ] size the brush. Shift+click draws a line. Hold Space to pan, O to see the original.");
    if (bench_.canvas.content().crosshair)
        return tr("Click or drag to move the crosshair. Shift and the wheel page. Hold Space to pan.");
    if (actions.analysis->isChecked() && solverSpec(bench_.document.recipe().solver).spectrumAt)
        return tr(
            "Drag to pan, scroll to zoom. Click a point to see its similar patches and their spectrum.");
    return tr("Drag to pan, scroll to zoom. Hold O to see the original.");
}

/// Of a scan: the file's own indices, and the place in the body.
QString StatusLine::place() const {
    const Image& image = *bench_.document.project().source.image;
    Voxel at{pixel_->x, pixel_->y};
    if (image.extent().isVolume()) {
        at = voxelAt(image, bench_.canvas.content().slice, *pixel_);
    } else if (const Turn& turn = image.metadata().turn; image.metadata().affine) {
        at = {turn.mirrorX ? image.width() - 1 - at.x : at.x,
              turn.mirrorY ? image.height() - 1 - at.y : at.y};
        if (turn.transpose)
            std::swap(at.x, at.y);
    } else {
        return tr("x %1, y %2").arg(at.x).arg(at.y);
    }
    QString text = tr("voxel %1, %2, %3").arg(at.x).arg(at.y).arg(at.z);
    if (const std::optional<Affine>& affine = image.metadata().affine) {
        QStringList millimetres;
        for (const auto& [x, y, z, offset] : *affine)
            millimetres << QString::number(x * at.x + y * at.y + z * at.z + offset, 'f', 1);
        text += tr("  ·  %1 mm").arg(millimetres.join(", "));
    }
    return text;
}

QString StatusLine::readout() const {
    const Canvas::Content& content = bench_.canvas.content();
    const ImagePtr damaged = content.damaged.image();
    if (!pixel_ || pixel_->x >= damaged->width() || pixel_->y >= damaged->height())
        return {};
    QStringList parts = {place()};
    if (content.original)
        parts << tr("original %1").arg(valuesAt(*content.original.image(), *pixel_));
    const Scene& scene = bench_.scheduler.preview().scene;
    const bool missing = scene.damaged == damaged && (*scene.missing)(pixel_->x, pixel_->y) != 0;
    const bool outside = missing && scene.outside && (*scene.outside)(pixel_->x, pixel_->y) != 0;
    parts << (outside   ? tr("input %1 (outside the picture)")
              : missing ? tr("input %1 (missing)")
                        : tr("input %1"))
                 .arg(valuesAt(*damaged, *pixel_));
    if (content.restored)
        parts << tr("restored %1").arg(valuesAt(*content.restored.image(), *pixel_));
    return parts.join("  ·  ");
}

void StatusLine::refresh() {
    const bool showing = bench_.canvas.content().damaged && !bench_.document.isEmpty();
    hint_->setText(showing ? hint() : QString());
    readout_->setText(showing ? readout() : QString());
    zoom_->setText(showing ? QString::number(qRound(100 * bench_.canvas.zoom())) + '%' : QString());
}

} // namespace lacuna::ui

#include "ui/panels/mask_section.h"

#include "ui/panels/parameter_editor.h"

#include <QActionGroup>
#include <QCheckBox>
#include <QToolButton>

#include <cmath>

namespace lacuna::ui {

MaskSection::MaskSection(const Workbench& bench)
    : Section(tr("Mask")), bench_(bench), tool_(bench),
      size_(new ParameterEditor({"brush-size", tr("Brush size").toStdString(),
                                 tr("The brush's diameter in pixels. [ and ] change it.").toStdString(),
                                 ParameterSpec::Kind::Integer, 1, 1000, Scale::Log, 10.0})),
      tolerance_(
          realEditor("value-tolerance", tr("Tolerance, %"),
                     tr("How far a pixel may be from the clicked value, in percent of the image's range."),
                     {0, 50}, Scale::Linear, 0)),
      extremes_(inRow({wideButton(bench.actions.markSaturated, tr("Saturated pixels")),
                       wideButton(bench.actions.markDead, tr("Dead pixels"))})),
      everySlice_(new QCheckBox(tr("Edit every slice at once"))) {
    const Actions& actions = bench.actions;
    add(size_);
    add(tolerance_);
    add(extremes_);
    add(inRow({wideButton(actions.growMask, tr("Grow")), wideButton(actions.invertMask, tr("Invert")),
               wideButton(actions.clearMask, tr("Clear"))}));
    add(inRow(
        {wideButton(actions.importMask, tr("Import…")), wideButton(actions.exportMask, tr("Export…"))}));
    add(actionCheckBox(actions.overlay, tr("Show the mask")));
    add(everySlice_);
    everySlice_->hide();

    connect(size_, &ParameterEditor::edited, this, &MaskSection::passSettings);
    connect(tolerance_, &ParameterEditor::edited, this, &MaskSection::passSettings);
    connect(everySlice_, &QCheckBox::toggled, this, &MaskSection::passSettings);
    bench.on(actions.smallerBrush, this, [this] { scaleBrush(0.8); });
    bench.on(actions.largerBrush, this, [this] { scaleBrush(1.25); });
    connect(actions.tools, &QActionGroup::triggered, this, &MaskSection::showTool);
    connect(&bench.document, &Document::changed, this, &MaskSection::follow);
    actions.brush->trigger();
}

void MaskSection::scaleBrush(double factor) {
    const double size = factor * size_->number();
    const ParameterSpec& spec = size_->spec();
    size_->setValue(std::clamp(factor > 1 ? std::ceil(size) : std::floor(size), spec.minimum, spec.maximum));
    passSettings();
}

void MaskSection::passSettings() {
    tool_.setDiameter(size_->number());
    tool_.setTolerance(tolerance_->number() / 100);
    tool_.setEverySlice(everySlice_->isChecked());
}

void MaskSection::showTool() {
    const bool byValue = bench_.actions.byValue->isChecked();
    size_->setHidden(byValue);
    tolerance_->setVisible(byValue);
    extremes_->setVisible(byValue);
    if (!bench_.actions.pan->isChecked())
        setExpanded(true);
}

/// A really damaged image needs a mask, so it opens with the brush in hand. Simulated damage does not.
void MaskSection::follow(Document::Change change) {
    const Work& work = bench_.document.work();
    const bool opened = change == Document::Change::Opened;
    if (opened) {
        const Image& image = *work.source.image;
        const double size =
            std::clamp(std::round(std::max(image.width(), image.height()) / 70.0), 2.0, 100.0);
        size_->setDefault(size);
        size_->setValue(size);
        everySlice_->setChecked(false);
        everySlice_->setVisible(work.isVolume());
        passSettings();
    }
    const bool simulating = work.recipe.damage.has_value();
    if (std::exchange(simulating_, simulating) != simulating || opened) {
        (simulating ? bench_.actions.pan : bench_.actions.brush)->setChecked(true);
        setExpanded(!simulating);
        showTool();
    }
}

} // namespace lacuna::ui

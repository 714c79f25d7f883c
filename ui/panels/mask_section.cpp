#include "ui/panels/mask_section.h"

#include "ui/panels/parameter_editor.h"

#include <QActionGroup>
#include <QCheckBox>
#include <QToolButton>

#include <cmath>

namespace lacuna::ui {
namespace {

double inTwoDigits(double value) {
    return QString::number(value, 'g', 2).toDouble();
}

} // namespace

MaskSection::MaskSection(const Workbench& bench)
    : Section(tr("Mask")), bench_(bench), tool_(bench),
      size_(new ParameterEditor({"brush-size", tr("Brush size").toStdString(),
                                 tr("The brush's diameter in pixels. [ and ] change it.").toStdString(),
                                 ParameterSpec::Kind::Integer, 1, 1000, Scale::Log, 10.0})),
      smartSize_(new ParameterEditor(
          {"smart-size", tr("Smart Brush size").toStdString(),
           tr("How wide it sweeps, in pixels. Only the damage under it is marked. [ and ] change it.")
               .toStdString(),
           ParameterSpec::Kind::Integer, 4, 1000, Scale::Log, 30.0})),
      grow_(new ParameterEditor({"grow", tr("Widen by").toStdString(),
                                 tr("Every hole is widened by this many pixels when it is filled. Raise it "
                                    "if a ghost of the damage stays.")
                                     .toStdString(),
                                 ParameterSpec::Kind::Integer, 0, mostGrowth, Scale::Linear, 0.0})),
      ballSize_(realEditor("ball-size", tr("Brush size, mm"),
                           tr("The ball's diameter in millimetres. [ and ] change it."), {0.01, 200},
                           Scale::Log, 8)),
      tolerance_(
          realEditor("value-tolerance", tr("Tolerance, %"),
                     tr("How far a pixel may be from the clicked value, in percent of the image's range."),
                     {0, 50}, Scale::Linear, 0)),
      wandTolerance_(
          realEditor("wand-tolerance", tr("Tolerance, %"),
                     tr("How far a pixel may be from the clicked value, in percent of the image's range."),
                     {0, 50}, Scale::Linear, 12)),
      extremes_(inRow({wideButton(bench.actions.markSaturated, tr("Saturated pixels")),
                       wideButton(bench.actions.markDead, tr("Dead pixels"))})),
      clearSource_(wideButton(bench.actions.clearSource, tr("Clear the source area"))),
      ball_(new QCheckBox(tr("Paint a ball through the slices"))),
      everySlice_(new QCheckBox(tr("Edit every slice at once"))),
      importSource_(wideButton(bench.actions.importSource, tr("Import a source area…"))) {
    const Actions& actions = bench.actions;
    add(size_);
    add(smartSize_);
    add(ballSize_);
    add(ball_);
    add(everySlice_);
    add(tolerance_);
    add(wandTolerance_);
    add(extremes_);
    add(clearSource_);
    add(importSource_);
    add(inRow({wideButton(actions.growMask, tr("Grow mask")),
               wideButton(actions.shrinkMask, tr("Shrink mask")),
               wideButton(actions.clearMask, tr("Clear mask"))}));
    QWidget* const exchange =
        inRow({wideButton(actions.importMask, tr("Import…")), wideButton(actions.exportMask, tr("Export…")),
               wideButton(actions.invertMask, tr("Invert"))});
    add(exchange);
    add(grow_);
    add(actionCheckBox(actions.overlay, tr("Show the mask")));
    for (QWidget* widget : std::initializer_list<QWidget*>{ball_, everySlice_, clearSource_})
        widget->hide();
    actions.clearSource->setEnabled(false);
    ball_->setToolTip(tr("The brush reaches into the slices on either side"));
    everySlice_->setToolTip(tr("A stroke or a shape marks the same place in all slices"));
    const auto fitWorkspace = [this, exchange] {
        const bool photo = bench_.actions.workspace() == Workspace::Photo;
        setTitle(photo ? tr("Repair by hand") : tr("Mask"));
        exchange->setHidden(photo);
    };
    bench.onWorkspace(this, fitWorkspace);
    fitWorkspace();

    for (const ParameterEditor* editor : {size_, smartSize_, ballSize_, tolerance_, wandTolerance_})
        connect(editor, &ParameterEditor::edited, this, &MaskSection::passSettings);
    connect(grow_, &ParameterEditor::edited, this, [this] {
        bench_.document.editRecipe(
            [this](Recipe& recipe) { recipe.grow = static_cast<int>(grow_->number()); });
    });
    for (const ParameterEditor* editor : {tolerance_, wandTolerance_})
        connect(editor, &ParameterEditor::edited, this, [this] { tool_.retune(); });
    for (const auto& [box, other] : {std::pair(ball_, everySlice_), std::pair(everySlice_, ball_)}) {
        connect(box, &QCheckBox::toggled, this, [this, other = other](bool checked) {
            other->setChecked(other->isChecked() && !checked);
            passSettings();
            showTool();
        });
    }
    bench.on(actions.smallerBrush, this, [this] { scaleBrush(0.8); });
    bench.on(actions.largerBrush, this, [this] { scaleBrush(1.25); });
    connect(actions.tools, &QActionGroup::triggered, this, &MaskSection::showTool);
    connect(&bench.document, &Document::changed, this, &MaskSection::follow);
    actions.brush->trigger();
}

ParameterEditor* MaskSection::sizeInHand() const {
    return bench_.actions.smartBrush->isChecked() ? smartSize_ : ball_->isChecked() ? ballSize_ : size_;
}

void MaskSection::scaleBrush(double factor) {
    ParameterEditor* editor = sizeInHand();
    const double size = factor * editor->number();
    const double whole = factor > 1 ? std::ceil(size) : std::floor(size);
    const ParameterSpec& spec = editor->spec();
    editor->setValue(std::clamp(editor == ballSize_ ? inTwoDigits(size) : whole, spec.minimum, spec.maximum));
    passSettings();
}

void MaskSection::passSettings() {
    const ParameterEditor* tolerance = bench_.actions.wand->isChecked() ? wandTolerance_ : tolerance_;
    tool_.setSettings({sizeInHand()->number(), sizeInHand() == ballSize_, tolerance->number() / 100,
                       everySlice_->isChecked()});
}

void MaskSection::showTool() {
    const bool byValue = bench_.actions.byValue->isChecked();
    for (ParameterEditor* editor : {size_, smartSize_, ballSize_})
        editor->setHidden(tool_.isByValue() || editor != sizeInHand());
    tolerance_->setVisible(byValue);
    wandTolerance_->setVisible(bench_.actions.wand->isChecked());
    extremes_->setVisible(byValue);
    importSource_->setVisible(bench_.actions.sourceBrush->isChecked());
    passSettings();
    if (!bench_.actions.pan->isChecked())
        setExpanded(true);
}

/// A really damaged image needs a mask, so it opens with the brush in hand. Simulated damage does not.
void MaskSection::follow(Document::Change change) {
    const Project& project = bench_.document.project();
    const bool opened = change == Document::Change::Opened;
    clearSource_->setVisible(project.sourceArea != nullptr);
    bench_.actions.clearSource->setEnabled(project.sourceArea != nullptr);
    grow_->setValue(static_cast<double>(project.recipe.grow));
    if (opened) {
        const Image& image = *project.source.image;
        const double size = std::clamp(std::round(std::max(image.width(), image.height()) / 70.0), 2.0, 40.0);
        size_->setDefault(size);
        size_->setValue(size);
        const double sweep =
            std::clamp(std::round(std::max(image.width(), image.height()) / 18.0), 16.0, 400.0);
        smartSize_->setDefault(sweep);
        smartSize_->setValue(sweep);
        everySlice_->setChecked(false);
        // The slices of a scan lie in one body, and the pages of a stack need not.
        ball_->setChecked(project.isVolume() && image.metadata().affine);
        const ParameterSpec& spec = ballSize_->spec();
        const double ball =
            std::clamp(inTwoDigits(8 * std::ranges::min(millimetresOf(image))), spec.minimum, spec.maximum);
        ballSize_->setDefault(ball);
        ballSize_->setValue(ball);
        for (QWidget* widget : std::initializer_list<QWidget*>{ball_, everySlice_})
            widget->setVisible(project.isVolume());
        // Tissues differ by little, and each is joined up through the whole head.
        const double wand = isScan(image) ? 3 : 12;
        wandTolerance_->setDefault(wand);
        wandTolerance_->setValue(wand);
        passSettings();
    }
    const bool simulating = project.recipe.damage.has_value();
    if (std::exchange(simulating_, simulating) != simulating || opened) {
        (simulating ? bench_.actions.pan : bench_.actions.brush)->setChecked(true);
        setExpanded(!simulating);
        showTool();
    }
}

} // namespace lacuna::ui

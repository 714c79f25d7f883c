#include "ui/panels/image_section.h"

#include "ui/panels/file_options.h"
#include "ui/panels/parameter_editor.h"
#include "ui/support/text.h"

#include <QBoxLayout>
#include <QCheckBox>
#include <QLabel>
#include <QToolButton>

#include <cmath>

namespace lacuna::ui {
namespace {

QString factsOf(const Image& image, bool plainly) {
    const Metadata& metadata = image.metadata();
    QString facts =
        qt(toString(image.extent())).replace('x', " × ") + ", " +
        (plainly ? QObject::tr("%1 bits").arg(8 * sampleSize(image.type())) : qt(toString(image.type()))) +
        (image.channels() > 1 ? QObject::tr(", colour") : QObject::tr(", gray"));
    if (metadata.spacingInMillimetres && image.extent().isVolume())
        facts += QObject::tr("\nVoxels of %1 × %2 × %3 mm")
                     .arg(metadata.spacing[0], 0, 'g', 3)
                     .arg(metadata.spacing[1], 0, 'g', 3)
                     .arg(metadata.spacing[2], 0, 'g', 3);
    return facts;
}

/// `value` with no digits that are finer than about a thousandth of `span`.
double tidy(double value, double span) {
    const double unit = std::pow(10.0, std::floor(std::log10(span)) - 3);
    return QString::number(std::round(value / unit) * unit, 'g', 15).toDouble();
}

bool isAtDefault(const ParameterEditor& editor) {
    return editor.value() == editor.spec().defaultValue;
}

} // namespace

ImageSection::ImageSection(const Workbench& bench)
    : Section(tr("Image")), bench_(bench), facts_(hintLabel()), gray_(new QCheckBox(tr("Convert to gray"))),
      automatic_(wideButton(bench.actions.automaticWindow, tr("Automatic window"))), reference_(plainLabel()),
      loadReference_(wideButton(bench.actions.loadReference, tr("Load a clean reference…"))),
      removeReference_(inRow({reference_, actionButton(bench.actions.removeReference)})),
      display_(new QWidget) {
    reference_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);
    (new QVBoxLayout(display_))->setContentsMargins({});
    for (QWidget* widget : std::initializer_list<QWidget*>{
             facts_, gray_, new FileOptions(bench), loadReference_, removeReference_, display_, automatic_})
        add(widget);
    setExpanded(false);

    connect(gray_, &QCheckBox::clicked, this, [this](bool gray) {
        bench_.document.editRecipe([gray](Recipe& recipe) { recipe.gray = gray; });
    });
    bench.on(bench.actions.removeReference, this, [this] { bench_.document.setReference({}); });
    bench.on(bench.actions.automaticWindow, this, [this] {
        for (ParameterEditor* editor : {width_, level_})
            editor->setValue(editor->spec().defaultValue);
        showWindow();
    });
    connect(&bench.canvas, &Canvas::windowDragged, this, &ImageSection::dragWindow);
    connect(&bench.document, &Document::changed, this, &ImageSection::follow);
    bench.onWorkspace(this, [this] { showWorkspace(); });
    gray_->setToolTip(tr("Restore and save the picture without its colour"));
    bench.actions.removeReference->setEnabled(false);
    bench.actions.automaticWindow->setEnabled(false);
}

void ImageSection::follow(Document::Change change) {
    const Project& project = bench_.document.project();
    const Image& image = *project.source.image;

    gray_->setVisible(image.channels() > 1);
    gray_->setChecked(project.recipe.gray);
    const bool hasReference = project.reference.image != nullptr;
    reference_->setText(tr("Reference: %1").arg(project.reference.name()));
    reference_->setToolTip(plainTip(project.reference.path));

    removeReference_->setVisible(hasReference);
    bench_.actions.removeReference->setEnabled(hasReference);

    const bool opened = change == Document::Change::Opened;
    if (opened)
        setExpanded(image.hasAlpha() || (bench_.actions.workspace() != Workspace::Photo &&
                                         (project.isVolume() || image.type() != SampleType::UInt8)));
    if (opened || (change == Document::Change::Source && isAtDefault(*width_) && isAtDefault(*level_)))
        buildWindowEditors(project.source.window, project.view.window);
    showWorkspace();
}

void ImageSection::showWorkspace() {
    const Project& project = bench_.document.project();
    const Workspace workspace = bench_.actions.workspace();
    if (project.source.image)
        facts_->setText(factsOf(*project.source.image, workspace == Workspace::Photo));
    loadReference_->setVisible(workspace == Workspace::Study && !project.reference.image);
    for (QWidget* widget : std::initializer_list<QWidget*>{display_, automatic_})
        widget->setVisible(workspace != Workspace::Photo || project.view.window);
}

void ImageSection::buildWindowEditors(const Range& automatic, std::optional<Range> chosen) {
    delete width_;
    delete level_;
    const double span = automatic.span();
    width_ = realEditor("display-window", tr("Window"),
                        tr("The range of values from black to white. It changes the view, never the result. "
                           "Drag sideways with the right button to set it."),
                        {tidy(span / 100, span), tidy(10 * span, span)}, Scale::Log, tidy(span, span));
    level_ =
        realEditor("display-level", tr("Level"),
                   tr("The value that shows as mid-gray. Drag up or down with the right button to set it."),
                   {tidy(automatic.low - span, span), tidy(automatic.high + span, span)}, Scale::Linear,
                   tidy(automatic.low + span / 2, span));
    QWidget* previous = loadReference_;
    for (ParameterEditor* editor : {width_, level_}) {
        display_->layout()->addWidget(editor);
        previous = chainFocus(previous, editor);
        connect(editor, &ParameterEditor::edited, this, &ImageSection::showWindow);
    }
    if (chosen) {
        const auto set = [&](ParameterEditor* editor, double value) {
            editor->setValue(
                std::clamp(tidy(value, chosen->span() / 10), editor->spec().minimum, editor->spec().maximum));
        };
        set(width_, chosen->span());
        set(level_, chosen->low + chosen->span() / 2);
    }
    showWindow();
}

void ImageSection::dragWindow(const QPointF& shift) {
    const double width = width_->number();
    const auto set = [width](ParameterEditor* editor, double value) {
        editor->setValue(std::clamp(tidy(value, width), editor->spec().minimum, editor->spec().maximum));
    };
    set(width_, width * std::exp(shift.x() / 200));
    set(level_, level_->number() + width * shift.y() / 300);
    setExpanded(true);
    showWindow();
}

void ImageSection::showWindow() {
    const bool automatic = isAtDefault(*width_) && isAtDefault(*level_);
    const double half = width_->number() / 2;
    bench_.actions.automaticWindow->setEnabled(!automatic);
    const Range chosen{level_->number() - half, level_->number() + half};
    bench_.document.setDisplayWindow(automatic ? std::nullopt : std::optional(chosen));
    bench_.canvas.setDisplayWindow(automatic ? bench_.document.project().source.window : chosen);
    showWorkspace();
}

} // namespace lacuna::ui

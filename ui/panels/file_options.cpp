#include "ui/panels/file_options.h"

#include "ui/panels/controls.h"
#include "ui/support/text.h"

#include <QBoxLayout>
#include <QCheckBox>
#include <QLabel>
#include <QLineEdit>

namespace lacuna::ui {
namespace {

QCheckBox* checkBox(const QString& text, const QString& tip) {
    auto* box = new QCheckBox(text);
    box->setToolTip(plainTip(tip));
    return box;
}

bool hasMetadata(const Image& image) {
    Metadata bare = image.metadata();
    stripMetadata(bare);
    return bare.carried.size() < image.metadata().carried.size();
}

} // namespace

FileOptions::FileOptions(const Workbench& bench)
    : bench_(bench),
      fillsTransparent_(checkBox(tr("Fill transparent pixels"),
                                 tr("Turn it off for a cut-out, whose ground is to stay transparent."))),
      keepsMetadata_(checkBox(
          tr("Keep metadata when saving"),
          tr("The date, camera, copyright and other texts. A GPS position and a thumbnail are never kept."))),
      copiesPatient_(
          checkBox(tr("Copy patient details to DICOM"),
                   tr("A result saved as DICOM then names the patient and joins the same study."))),
      range_(new QLineEdit), rangeRow_(inRow({plainLabel(tr("Value range")), range_})) {
    range_->setAccessibleName(tr("Value range"));
    range_->setPlaceholderText(tr("automatic"));
    range_->setToolTip(
        plainTip(tr("The values that stand for 0 and 1 in noise levels and scores, such as 0:4095.")));
    auto* layout = new QVBoxLayout(this);
    layout->setContentsMargins({});
    for (QWidget* widget :
         std::initializer_list<QWidget*>{fillsTransparent_, keepsMetadata_, copiesPatient_, rangeRow_})
        layout->addWidget(widget);

    connect(fillsTransparent_, &QCheckBox::clicked, this, [this](bool fills) {
        bench_.document.editRecipe(
            [fills](Recipe& recipe) { recipe.transparent = fills ? Transparent::Fill : Transparent::Keep; });
    });
    for (const QCheckBox* box : {keepsMetadata_, copiesPatient_}) {
        connect(box, &QCheckBox::clicked, this, [this] {
            bench_.document.setSaving({!keepsMetadata_->isChecked(), copiesPatient_->isChecked()});
        });
    }
    connect(range_, &QLineEdit::editingFinished, this, &FileOptions::takeRange);
    connect(&bench.document, &Document::changed, this, &FileOptions::follow);
}

void FileOptions::follow() {
    const Project& project = bench_.document.project();
    const Image& image = *project.source.image;
    fillsTransparent_->setVisible(image.hasAlpha());
    fillsTransparent_->setChecked(project.recipe.transparent == Transparent::Fill);
    keepsMetadata_->setVisible(hasMetadata(image));
    keepsMetadata_->setChecked(!project.saving.stripsMetadata);
    copiesPatient_->setVisible(image.metadata().format == "DICOM");
    copiesPatient_->setChecked(project.saving.copiesPatient);
    rangeRow_->setVisible(image.type() != SampleType::UInt8 || project.recipe.range ||
                          project.recipe.damage || project.reference.image);
    range_->setText(project.recipe.range ? qt(toString(*project.recipe.range)) : QString());
}

void FileOptions::takeRange() {
    bench_.banner.attempt([&] {
        const std::string text = range_->text().remove(' ').toStdString();
        const std::optional<Range> range = text.empty() ? std::nullopt : std::optional(parseRange(text));
        bench_.document.editRecipe([&](Recipe& recipe) { recipe.range = range; });
    });
    follow();
}

} // namespace lacuna::ui

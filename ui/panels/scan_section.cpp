#include "ui/panels/scan_section.h"

#include "ui/support/text.h"

#include <lacuna/pipeline/dropouts.h>

#include <QLabel>
#include <QToolButton>

namespace lacuna::ui {
namespace {

QString sizeOfMask(const Mask& mask, const Image& image) {
    const std::size_t count = countMissing(mask);
    if (count == 0)
        return QObject::tr("Paint the lesions, or import their mask.");
    const auto [x, y, z] = image.metadata().spacing;
    const QString text = QObject::tr("The mask has %L1 voxels").arg(count);
    return image.metadata().spacingInMillimetres && image.extent().isVolume()
               ? text + QObject::tr(", %1 ml.").arg(static_cast<double>(count) * x * y * z / 1000, 0, 'f', 2)
               : text + '.';
}

} // namespace

ScanSection::ScanSection(const Workbench& bench)
    : Section(tr("Lesions and lost slices")), bench_(bench),
      markSlice_(wideButton(bench.actions.markSlice, tr("Mark this slice as lost"))),
      dropouts_(wideButton(bench.actions.findDropouts, tr("Find lost slices"))),
      shared_(actionCheckBox(bench.actions.sharedMask, tr("One mask for all frames"))), size_(hintLabel()) {
    const Actions& actions = bench.actions;
    size_->setObjectName("maskSize");
    add(actionCheckBox(actions.lesions, tr("Fill as lesions, with healthy tissue")));
    add(actionCheckBox(actions.outline, tr("Draw the mask as an outline")));
    add(size_);
    add(inRow({markSlice_, dropouts_}));
    add(shared_);

    // A filled lesion cannot be seen, but its outline can.
    connect(actions.lesions, &QAction::toggled, this, [this](bool on) {
        if (on) {
            bench_.actions.outline->setChecked(true);
            bench_.actions.overlay->setChecked(true);
        }
    });
    connect(actions.lesions, &QAction::toggled, this,
            [this](bool on) { bench_.document.editRecipe([on](Recipe& recipe) { recipe.lesions = on; }); });
    connect(actions.sharedMask, &QAction::toggled, this, [this](bool shared) {
        if (const Project& project = bench_.document.project();
            project.isSeries() && shared != project.frameMasks.empty())
            bench_.document.setFrameMasks(bench_.actions.sharedMask->objectName(),
                                          std::vector(shared ? 0 : project.source.frames, project.mask));
    });
    bench.on(actions.findDropouts, this, [this] { findDropouts(); });
    connect(&finder_, &JobQueue::failed, &bench.banner, &Banner::showError);
    connect(&bench.document, &Document::changed, this, [this](Document::Change change) {
        if (change != Document::Change::Slice && change != Document::Change::Settings && finder_.busy()) {
            finder_.cancel();
            bench_.banner.dismiss();
        }
        follow();
    });
    bench.onWorkspace(this, [this] { follow(); });
    follow();
}

void ScanSection::follow() {
    const Project& project = bench_.document.project();
    const Actions& actions = bench_.actions;
    setVisible(actions.workspace() == Workspace::Scan || project.recipe.lesions);
    actions.lesions->setChecked(project.recipe.lesions);
    actions.sharedMask->setEnabled(project.isSeries());
    actions.sharedMask->setChecked(project.isSeries() && project.frameMasks.empty());
    actions.markSlice->setEnabled(project.isVolume());
    actions.findDropouts->setEnabled(project.isVolume() && project.source.frames > 2);
    markSlice_->setVisible(project.isVolume());
    dropouts_->setVisible(actions.findDropouts->isEnabled());
    shared_->setVisible(project.isSeries());
    if (!isHidden() && project.mask && measured_.lock() != project.mask) {
        measured_ = project.mask;
        size_->setText(sizeOfMask(*project.mask, *project.source.image));
    }
}

void ScanSection::findDropouts() {
    bench_.banner.showBusy(tr("Looking for lost slices…"));
    finder_.cancel();
    finder_.run([this, project = bench_.document.project()](const JobQueue::Job& job) {
        const std::vector<Inputs> frames = project.inputsOfAllFrames(job.stop);
        const Recipe recipe{.findDamage = DamageSearch()};
        Series series = prepareSeries(frames, {}, {}, job.stop);
        if (job.stop.stop_requested())
            return;
        const Series before = series;
        addDropouts(series, recipe, job.stop);
        std::vector<MaskPtr> masks;
        for (std::size_t frame = 0; frame < frames.size(); ++frame)
            masks.push_back(series[frame].missing == before[frame].missing ? frames[frame].mask
                                                                           : series[frame].missing);
        const bool found = !std::ranges::equal(masks, frames, {}, {}, &Inputs::mask);
        job.deliver([this, masks, found, note = series[0].notes.back()] {
            if (found)
                bench_.document.setFrameMasks(bench_.actions.findDropouts->objectName(), masks);
            bench_.banner.showNote(found ? sentences({note}) : tr("No slice has lost its signal."));
        });
    });
}

} // namespace lacuna::ui

#include "ui/panels/solver_section.h"

#include "ui/panels/parameter_editor.h"
#include "ui/panels/solver_list.h"
#include "ui/support/text.h"

#include <lacuna/imaging/value_range.h>
#include <lacuna/pipeline/registry.h>

#include <QBoxLayout>
#include <QCheckBox>
#include <QComboBox>
#include <QLabel>

namespace lacuna::ui {
namespace {

QString inPlainWords(const NoiseLevel& noise) {
    constexpr double slight = 0.012;
    constexpr double moderate = 0.04;
    const QString text = noise.sigma == 0         ? QObject::tr("no noise")
                         : noise.sigma < slight   ? QObject::tr("slight noise")
                         : noise.sigma < moderate ? QObject::tr("moderate noise")
                                                  : QObject::tr("heavy noise");
    return noise.outlierRate > 0 ? QObject::tr("%1, and stray pixels").arg(text) : text;
}

} // namespace

SolverSection::SolverSection(const Workbench& bench)
    : Section(tr("Restoration")), bench_(bench), solver_(solverList()),
      solverRow_(addRow(tr("Solver"), solver_)),
      variant_(new Segments(tr("Variant"), {tr("Tuned"), tr("As published")})),
      variantRow_(addRow(tr("Variant"), variant_)),
      quality_(new Segments(tr("Quality"), {tr("Fast"), tr("Balanced"), tr("Best")})),
      qualityRow_(addRow(tr("Quality"), quality_)),
      denoise_(new Segments(tr("Denoise"), {tr("Off"), tr("Auto"), tr("Manual")})),
      sigma_(realEditor("denoise", tr("Noise level σ"),
                        tr("The deviation of the noise to remove, on the 0-1 scale."), {1e-3, 1}, Scale::Log,
                        Denoise().sigma)),
      inUnits_(realEditor(
          "denoise-units", tr("σ in the file's units"),
          tr("The same deviation in the image's own values, such as gray levels or Hounsfield units."),
          {1e-9, 1e9}, Scale::Log, 5)),
      units_(new QCheckBox(tr("Give it in the file's units"))), estimate_(hintLabel()),
      outliers_(actionCheckBox(bench.actions.outliers, tr("Mark the outliers found"))),
      removed_(actionCheckBox(bench.actions.showRemoved, tr("Show what was removed"))),
      parameters_(new QWidget), more_(new QCheckBox(tr("All parameters"))) {
    more_->setToolTip(tr("Also show the parameters that seldom need a change"));
    units_->setToolTip(tr("Type the noise level in gray levels or Hounsfield units"));
    variant_->setToolTip(
        plainTip(tr("Tuned takes its constants from the data. As published is the algorithm as it is "
                    "printed, with the paper's constants, start and stopping test.")));
    quality_->setToolTip(tr("A better result takes longer"));
    denoise_->setToolTip(plainTip(tr("Off keeps every known pixel as it is. Auto estimates the noise and the "
                                     "outliers from the image and removes them. Manual takes your level.")));
    estimate_->setObjectName("noiseEstimate");
    addRow(tr("Denoise"), denoise_);
    for (QWidget* widget : std::initializer_list<QWidget*>{sigma_, inUnits_, units_, parameters_, more_,
                                                           estimate_, outliers_, removed_})
        add(widget);
    (new QVBoxLayout(parameters_))->setContentsMargins({});
    parameters_->layout()->setSpacing(rowSpacing);

    connectControls();
    connect(&bench.document, &Document::changed, this, &SolverSection::showRecipe);
    connect(bench.actions.analysis, &QAction::toggled, this, &SolverSection::showRecipe);
    connect(more_, &QCheckBox::toggled, this, &SolverSection::showRecipe);
    connect(&bench.scheduler, &RunScheduler::updated, this, &SolverSection::showFindings);
    bench.onWorkspace(this, [this] {
        showRecipe();
        showFindings();
    });
    showRecipe();
    showFindings();
}

void SolverSection::connectControls() {
    Document* document = &bench_.document;
    connect(solver_, &QComboBox::activated, this, [this, document](int index) {
        document->editRecipe([this, &id = solverSpecs()[index].id](Recipe& recipe) {
            typed_[std::exchange(recipe.solver, id)] = recipe.parameters;
            recipe.parameters = typed_[id];
        });
    });
    connect(variant_, &Segments::chosen, this, [document](int index) {
        // The other constants mean different things to the two, or are on different scales.
        document->editRecipe([index](Recipe& recipe) {
            if (isPublished(Parameters(recipe.parameters)) == (index == 1))
                return;
            std::erase_if(recipe.parameters, [](const auto& entry) {
                return !entry.first.ends_with("rank") && entry.first != "p";
            });
            if (index == 1)
                recipe.parameters["variant"] = "published";
        });
    });
    connect(quality_, &Segments::chosen, this, [document](int index) {
        document->editRecipe([index](Recipe& recipe) { recipe.quality = static_cast<Quality>(index); });
    });
    const auto setDenoise = [this, document](Denoise::Mode mode) {
        const Denoise denoise =
            mode == Denoise::Mode::Sigma
                ? Denoise{mode, (units_->isChecked() ? inUnits_ : sigma_)->number(), units_->isChecked()}
                : Denoise{mode};
        document->editRecipe([&](Recipe& recipe) { recipe.denoise = denoise; });
    };
    connect(denoise_, &Segments::chosen, this,
            [setDenoise](int index) { setDenoise(static_cast<Denoise::Mode>(index)); });
    for (const ParameterEditor* editor : {sigma_, inUnits_})
        connect(editor, &ParameterEditor::edited, this, [setDenoise] { setDenoise(Denoise::Mode::Sigma); });
    connect(units_, &QCheckBox::clicked, this, [this, document, setDenoise](bool inUnits) {
        const double span = valueRange(*document->project().source.image).span();
        ParameterEditor& next = inUnits ? *inUnits_ : *sigma_;
        next.setValue(std::clamp(document->recipe().denoise.sigma * (inUnits ? span : 1 / span),
                                 next.spec().minimum, next.spec().maximum));
        setDenoise(Denoise::Mode::Sigma);
    });
}

void SolverSection::buildEditors(const SolverSpec& solver) {
    built_ = &solver;
    for (ParameterEditor* editor : std::exchange(editors_, {})) {
        // Losing the focus commits a half-typed number, which the next solver must not get.
        editor->disconnect(this);
        delete editor;
    }
    QWidget* previous = chainFocus(chainFocus(chainFocus(solver_, variant_), quality_), denoise_);
    previous = chainFocus(chainFocus(chainFocus(previous, sigma_), inUnits_), units_);
    for (const ParameterSpec& spec : solver.parameters) {
        // These have a switch and a button of their own.
        if (spec.name == "variant" || spec.name == "to-limit")
            continue;
        auto* editor = editors_.emplace_back(new ParameterEditor(spec));
        parameters_->layout()->addWidget(editor);
        previous = chainFocus(previous, editor);
        connect(editor, &ParameterEditor::edited, this, [this, editor](const ParameterValue& value) {
            bench_.document.editRecipe([&](Recipe& recipe) {
                if (value == editor->spec().defaultValue)
                    recipe.parameters.erase(editor->spec().name);
                else
                    recipe.parameters[editor->spec().name] = value;
            });
        });
    }
}

void SolverSection::showRecipe() {
    const Recipe& recipe = bench_.document.recipe();
    const SolverSpec& solver = bench_.document.isEmpty() ? solverSpecs().front() : solverSpec(recipe.solver);
    if (built_ != &solver)
        buildEditors(solver);
    const ImagePtr& image = bench_.document.project().source.image;
    const bool scan = image && isScan(*image);
    const bool published = image && isPublished(Parameters(recipe.parameters));
    const Parameters usual =
        resolveParameters(solver, published ? ParameterValues{{"variant", "published"}} : ParameterValues(),
                          recipe.quality, scan);
    // They are not resolved, since values that make no sense together must show so that they can be put
    // right.
    ParameterValues chosen = image ? recipe.parameters : ParameterValues();
    chosen.insert(usual.values().begin(), usual.values().end());
    for (ParameterEditor* editor : editors_) {
        editor->setDefault(usual.values().at(editor->spec().name));
        editor->setValue(chosen.at(editor->spec().name));
    }
    solver_->setCurrentIndex(solver_->findData(qt(solver.id)));
    solver_->setToolTip(plainTip(qt(solver.help)));
    variant_->setCurrent(published ? 1 : 0);
    variantRow_->setVisible(solver.group == SolverGroup::Papers);
    quality_->setCurrent(static_cast<int>(recipe.quality));
    qualityRow_->setVisible(solver.preset != nullptr);
    denoise_->setCurrent(static_cast<int>(recipe.denoise.mode));
    const bool manual = recipe.denoise.mode == Denoise::Mode::Sigma;
    sigma_->setVisible(manual && !recipe.denoise.inUnits);
    inUnits_->setVisible(manual && recipe.denoise.inUnits);
    units_->setVisible(manual);
    if (manual) {
        units_->setChecked(recipe.denoise.inUnits);
        (recipe.denoise.inUnits ? inUnits_ : sigma_)->setValue(recipe.denoise.sigma);
    }

    // Nothing that decides the result is ever out of sight.
    const bool detailed = bench_.actions.workspace() == Workspace::Study ||
                          bench_.actions.analysis->isChecked() || &solver != &solverSpecs().front();
    solverRow_->setVisible(detailed);
    showEditors(usual, detailed);
    setTitle(bench_.actions.workspace() == Workspace::Photo ? tr("Quality and noise") : tr("Restoration"));
}

void SolverSection::showEditors(const Parameters& usual, bool detailed) {
    constexpr int telling = 4;
    const Project& project = bench_.document.project();
    const bool denoises = project.recipe.denoise.mode != Denoise::Mode::Off;
    const bool onScan = bench_.actions.workspace() == Workspace::Scan;
    const std::map<std::string, bool> atHand{
        {"strength", denoises}, {"rician", denoises && onScan}, {"frames", project.isSeries()}};
    int applying = 0;
    for (ParameterEditor* editor : editors_) {
        const ParameterSpec& spec = editor->spec();
        const bool applies = appliesTo(spec, usual);
        applying += applies ? 1 : 0;
        editor->setVisible((applies && detailed && (applying <= telling || more_->isChecked())) ||
                           (atHand.contains(spec.name) && atHand.at(spec.name)) ||
                           editor->value() != spec.defaultValue);
    }
    more_->setVisible(detailed && applying > telling);
}

void SolverSection::showFindings() {
    const RunRecordPtr finished = bench_.scheduler.finished();
    const std::optional<NoiseLevel>& noise =
        finished ? finished->result.noise : bench_.scheduler.liveRun().noise();
    const bool estimating = bench_.document.recipe().denoise.mode == Denoise::Mode::Auto;
    estimate_->setVisible(estimating);
    const bool plainly = bench_.actions.workspace() == Workspace::Photo;
    estimate_->setText(noise ? tr("Found %1.").arg(plainly ? inPlainWords(*noise) : qt(describe(*noise)))
                             : tr("The noise is measured when you restore."));
    estimate_->setToolTip(noise ? plainTip(qt(describe(*noise))) : QString());
    const bool denoising = bench_.document.recipe().denoise.mode != Denoise::Mode::Off;
    removed_->setVisible(denoising);
    bench_.actions.showRemoved->setEnabled(denoising);
    const bool marks = estimating && (!plainly || (noise && noise->outlierRate > 0)) &&
                       solverSpec(bench_.document.recipe().solver).traits.marksOutliers;
    outliers_->setVisible(marks);
    bench_.actions.outliers->setEnabled(marks);
    const ParameterValues derived = finished ? finished->result.summary.derived : ParameterValues();
    for (ParameterEditor* editor : editors_) {
        const auto found = derived.find(editor->spec().name);
        const double* value = found != derived.end() ? std::get_if<double>(&found->second) : nullptr;
        editor->showDerived(value != nullptr ? std::optional(*value) : std::nullopt);
    }
}

} // namespace lacuna::ui

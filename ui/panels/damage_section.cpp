#include "ui/panels/damage_section.h"

#include "ui/panels/parameter_editor.h"
#include "ui/panels/wheel_safe.h"
#include "ui/support/icons.h"
#include "ui/support/text.h"

#include <QComboBox>
#include <QLabel>
#include <QLineEdit>
#include <QRandomGenerator>
#include <QSpinBox>
#include <QStandardItemModel>
#include <QToolButton>

namespace lacuna::ui {

DamageSection::DamageSection(const Workbench& bench)
    : Section(tr("Simulated damage")), bench_(bench),
      pattern_(choiceList(tr("Pattern"), {tr("Random pixels"), tr("Text"), tr("Scratches"), tr("Blocks"),
                                          tr("Rows and columns"), tr("Nothing missing"), tr("Whole slices"),
                                          tr("Lesions")})),
      keep_(realEditor("keep", tr("Sampling ratio"), tr("The share of the pixels that stays observed."),
                       {0.01, 1}, Scale::Linear, Damage().keep)),
      noise_(choiceList(tr("Noise"),
                        {tr("None"), tr("Gaussian"), tr("Gaussian mixture (GMM)"), tr("Relative to the norm"),
                         tr("Rician, as in MRI"), tr("Grain"), tr("Photon noise")})),
      seed_(new QLineEdit), rank_(new WheelSafe<QSpinBox>(nullptr)) {
    pattern_->setToolTip(tr("Which pixels are taken away"));
    noise_->setToolTip(tr("What is added to the pixels that stay"));
    addRow(tr("Pattern"), pattern_);
    add(keep_);
    addRow(tr("Noise"), noise_);
    addNoiseFields();
    addSeedAndRank();

    connect(pattern_, &QComboBox::activated, this, [this](int index) {
        edit([pattern = static_cast<Pattern>(index)](Damage& damage) {
            if (std::exchange(damage.pattern, pattern) != pattern)
                damage.keep = usualKeep(pattern);
        });
    });
    connect(keep_, &ParameterEditor::edited, this,
            [this] { edit([this](Damage& damage) { damage.keep = keep_->number(); }); });
    connect(noise_, &QComboBox::activated, this,
            [this](int index) { chooseNoise(static_cast<Noise::Kind>(index)); });
    bench.on(bench.actions.simulate, this, [this] {
        bench_.document.editRecipe([this](Recipe& recipe) {
            recipe.damage = bench_.actions.simulate->isChecked() ? std::optional(damage_) : std::nullopt;
        });
    });
    connect(&bench.document, &Document::changed, this, [this](Document::Change change) {
        // Other work starts with denoising off, and may not have the rank that this was cut to.
        if (change == Document::Change::Opened)
            damage_ = Damage();
        refresh();
    });
    refresh();
}

void DamageSection::addNoiseFields() {
    using enum Noise::Kind;
    const Noise usual;
    fields_ = {
        {realEditor("variance", tr("Variance"), tr("Of the noise on every pixel, on the 0-1 scale."),
                    {1e-6, 1}, Scale::Log, usual.variance),
         &Noise::variance,
         {Gaussian, Mixture, Rician, Grain}},
        {realEditor("grain-width", tr("Grain width"),
                    tr("The deviation of the blur that makes the grain, in pixels."), {0, 4}, Scale::Linear,
                    usual.width),
         &Noise::width,
         {Grain}},
        {realEditor("photons", tr("Photons at white"), tr("The fewer there are, the stronger the noise."),
                    {1, 1e5}, Scale::Log, usual.photons),
         &Noise::photons,
         {Shot}},
        {realEditor("outlier-variance", tr("Outlier variance"),
                    tr("Of the noise on the outliers, on the 0-1 scale."), {1e-4, 10}, Scale::Log,
                    usual.outlierVariance),
         &Noise::outlierVariance,
         {Mixture}},
        {realEditor("outlier-rate", tr("Outlier rate"), tr("Each pixel's chance of being an outlier."),
                    {0, 1}, Scale::Linear, usual.outlierRate),
         &Noise::outlierRate,
         {Mixture}},
        {realEditor("relative-noise", tr("Relative level"), tr("The noise's norm over the image's."),
                    {1e-3, 1}, Scale::Log, usual.relativeSigma),
         &Noise::relativeSigma,
         {Relative}},
    };
    for (const NoiseField& field : fields_) {
        add(field.editor);
        connect(field.editor, &ParameterEditor::edited, this, [this, field] {
            edit([&](Damage& damage) { damage.noise.*field.value = field.editor->number(); });
        });
    }
}

void DamageSection::addSeedAndRank() {
    seed_->setAccessibleName(tr("Seed"));
    seed_->setToolTip(tr("The same seed gives the same damage on every machine"));
    auto* dice = new QToolButton;
    dice->setAutoRaise(true);
    dice->setIcon(icon("dice"));
    dice->setToolTip(tr("Another seed"));
    dice->setAccessibleName(dice->toolTip());
    rank_->setAccessibleName(tr("Cut to rank"));
    rank_->setToolTip(
        plainTip(tr("First cut the clean image to this rank, and score against that. 0 leaves it whole.")));
    rank_->setRange(0, 9999);
    rank_->setSpecialValueText(tr("full"));
    rank_->setKeyboardTracking(false);
    addRow(tr("Seed"), inRow({seed_, dice, plainLabel(tr("Rank")), rank_}));

    connect(rank_, &QSpinBox::valueChanged, this, [this](int rank) {
        edit([rank](Damage& damage) { damage.cutToRank = rank > 0 ? std::optional(rank) : std::nullopt; });
    });
    connect(dice, &QToolButton::clicked, this, [this] {
        edit([](Damage& damage) { damage.seed = QRandomGenerator::global()->bounded(100'000); });
    });
    connect(seed_, &QLineEdit::editingFinished, this, [this] {
        bool valid = false;
        const std::uint64_t seed = seed_->text().toULongLong(&valid);
        if (valid)
            return edit([seed](Damage& damage) { damage.seed = seed; });
        bench_.banner.showError(tr("The seed must be a whole number from 0, not '%1'.").arg(seed_->text()));
        refresh();
    });
}

void DamageSection::edit(const std::function<void(Damage&)>& change) {
    bench_.document.editRecipe([&](Recipe& recipe) {
        if (recipe.damage)
            change(*recipe.damage);
    });
}

/// With denoising off, the noise that was just asked for would come back untouched, which looks like a fault.
void DamageSection::chooseNoise(Noise::Kind kind) {
    Recipe recipe = bench_.document.recipe();
    if (!recipe.damage)
        return;
    const bool wasClean = std::exchange(recipe.damage->noise.kind, kind) == Noise::Kind::None;
    if (wasClean && kind != Noise::Kind::None && recipe.denoise.mode == Denoise::Mode::Off)
        recipe.denoise.mode = Denoise::Mode::Auto;
    bench_.document.setRecipe(recipe);
}

void DamageSection::refresh() {
    const std::optional<Damage>& damage = bench_.document.recipe().damage;
    bench_.actions.simulate->setChecked(damage.has_value());
    damage_ = damage.value_or(damage_);
    pattern_->setCurrentIndex(static_cast<int>(damage_.pattern));
    static_cast<QStandardItemModel*>(pattern_->model())
        ->item(static_cast<int>(Pattern::Slices))
        ->setEnabled(bench_.document.project().isVolume());
    keep_->setVisible(damage_.pattern != Pattern::None);
    keep_->setDefault(usualKeep(damage_.pattern));
    keep_->setValue(damage_.keep);
    noise_->setCurrentIndex(static_cast<int>(damage_.noise.kind));
    for (const NoiseField& field : fields_) {
        field.editor->setVisible(std::ranges::count(field.kinds, damage_.noise.kind) > 0);
        field.editor->setValue(damage_.noise.*field.value);
    }
    seed_->setText(QString::number(damage_.seed));
    const QSignalBlocker quiet(rank_);
    rank_->setValue(damage_.cutToRank.value_or(0));
    setVisible(damage.has_value());
}

} // namespace lacuna::ui

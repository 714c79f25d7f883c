#include "ui/sweep/sweep_form.h"

#include "ui/panels/solver_list.h"
#include "ui/support/text.h"
#include "ui/sweep/axis_editor.h"

#include <lacuna/pipeline/registry.h>

#include <QCheckBox>
#include <QGridLayout>
#include <QLabel>
#include <QMenu>
#include <QPushButton>
#include <QSpinBox>

#include <algorithm>
#include <utility>

namespace lacuna::ui {
namespace {

/// The numbers that every one of the solvers has, in the range that all allow, with the first one's present
/// values as their defaults.
std::vector<ParameterSpec> sharedParameters(const std::vector<Recipe>& recipes) {
    std::vector<ParameterSpec> shared;
    const SolverSpec& first = solverSpec(recipes.front().solver);
    ParameterValues present = recipes.front().parameters;
    const Parameters usual = resolveParameters(
        first,
        isPublished(Parameters(present)) ? ParameterValues{{"variant", "published"}} : ParameterValues(),
        recipes.front().quality);
    present.insert(usual.values().begin(), usual.values().end());
    for (ParameterSpec spec : first.parameters) {
        bool everywhere = spec.kind != ParameterSpec::Kind::Choice && appliesTo(spec, usual);
        for (const Recipe& recipe : recipes) {
            const auto& others = solverSpec(recipe.solver).parameters;
            const auto other = std::ranges::find(others, spec.name, &ParameterSpec::name);
            everywhere = everywhere && other != others.end();
            if (everywhere) {
                spec.minimum = std::max(spec.minimum, other->minimum);
                spec.maximum = std::min(spec.maximum, other->maximum);
            }
        }
        spec.defaultValue = present.at(spec.name);
        if (everywhere && spec.minimum < spec.maximum)
            shared.push_back(spec);
    }
    return shared;
}

} // namespace

SweepForm::SweepForm(QWidget* parent)
    : QWidget(parent), solversButton_(new QPushButton), solvers_(new QMenu(this)), seeds_(new QSpinBox),
      heldOut_(new QSpinBox), giveRank_(new QCheckBox(tr("Give rank"))) {
    auto* grid = new QGridLayout(this);
    grid->setContentsMargins({});
    grid->setHorizontalSpacing(6);
    grid->setVerticalSpacing(3);
    const QStringList labels = {tr("Vary"), tr("From"), tr("To"), tr("Steps"), tr("Solvers")};
    for (int row = 0; row < labels.size(); ++row)
        grid->addWidget(new QLabel(labels[row]), row, 0);
    for (int axis = 0; axis < std::ssize(axes_); ++axis) {
        axes_[axis] = new AxisEditor(axis, *grid, this);
        connect(axes_[axis], &AxisEditor::changed, this, &SweepForm::changed);
        connect(axes_[axis], &AxisEditor::refused, this, &SweepForm::refused);
    }

    std::optional<SolverGroup> group;
    for (const SolverSpec& solver : solverSpecs()) {
        if (std::exchange(group, solver.group) != solver.group)
            solvers_->addSection(groupTitle(solver.group));
        QAction* action = solvers_->addAction(qt(solver.label));
        action->setCheckable(true);
        action->setChecked(solver.id == recipe_.solver);
        action->setData(qt(solver.id));
    }
    connect(solvers_, &QMenu::triggered, this, &SweepForm::offerParameters);
    solversButton_->setObjectName("solvers");
    solversButton_->setMenu(solvers_);
    solversButton_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Fixed);
    solversButton_->setAccessibleName(tr("Solvers"));
    solversButton_->setToolTip(
        tr("The solvers to sweep. Only the parameters that they share can be varied."));
    seeds_->setObjectName("seeds");
    seeds_->setRange(1, 50);
    seeds_->setAccessibleName(tr("Seeds"));
    seeds_->setToolTip(tr("Average each point over this many draws of the damage or of the held-out pixels"));
    const auto nameSeeds = [this] { seeds_->setSuffix(seeds_->value() == 1 ? tr(" seed") : tr(" seeds")); };
    nameSeeds();
    connect(seeds_, &QSpinBox::valueChanged, this, nameSeeds);
    connect(seeds_, &QSpinBox::valueChanged, this, &SweepForm::changed);
    heldOut_->setObjectName("heldOut");
    heldOut_->setRange(1, 50);
    heldOut_->setValue(qRound(100 * Sweep().heldOut));
    heldOut_->setSuffix(tr("% held"));
    heldOut_->setAccessibleName(tr("Held-out share"));
    heldOut_->setToolTip(plainTip(tr(
        "There is no reference, so this share of the known pixels is hidden from the solver and scored.")));
    heldOut_->hide();
    giveRank_->setObjectName("giveRank");
    giveRank_->setToolTip(tr("Set the rank of each solver that has one to the true rank"));
    connect(this, &SweepForm::changed, this, [this] { giveRank_->setVisible(knowsRank()); });

    auto* row = new QHBoxLayout;
    row->setSpacing(6);
    row->addWidget(solversButton_, 1);
    row->addWidget(seeds_);
    row->addWidget(heldOut_);
    row->addWidget(giveRank_);
    grid->addLayout(row, 4, 1, 1, 2);
}

void SweepForm::setRecipe(const Recipe& recipe, bool hasReference) {
    const auto ticked = std::ranges::count_if(solvers_->actions(), &QAction::isChecked);
    if (ticked <= 1 && (recipe.solver != recipe_.solver || ticked == 0)) {
        for (QAction* action : solvers_->actions())
            action->setChecked(action->data() == qt(recipe.solver));
    }
    if (recipe.solver != recipe_.solver)
        derived_.clear();
    recipe_ = recipe;
    heldOut_->setVisible(!hasReference && !recipe.damage);
    seeds_->setEnabled(!hasReference || recipe.damage);
    offerParameters();
}

void SweepForm::setDerived(const ParameterValues& derived) {
    if (std::exchange(derived_, derived) != derived)
        offerParameters();
}

void SweepForm::setHighestRank(int rank) {
    if (std::exchange(highestRank_, rank) != rank)
        offerParameters();
}

void SweepForm::setPhaseDiagram(const std::array<SweepAxis, 2>& axes) {
    for (QAction* action : solvers_->actions())
        action->setChecked(action->data() == qt(recipe_.solver));
    offerParameters();
    for (std::size_t axis = 0; axis < axes.size(); ++axis)
        axes_[axis]->setAxis(axes[axis]);
    giveRank_->setChecked(true);
}

bool SweepForm::knowsRank() const {
    return recipe_.damage.value_or(Damage()).cutToRank ||
           std::ranges::any_of(axes_, [](const AxisEditor* editor) {
               return editor->axis().value_or(SweepAxis()).name == trueRankAxis;
           });
}

Sweep SweepForm::sweep() const {
    Sweep sweep{.recipes = recipes(), .heldOut = heldOut_->value() / 100.0};
    for (const AxisEditor* editor : axes_) {
        if (const auto axis = editor->axis())
            sweep.axes.push_back(*axis);
    }
    if (knowsRank() && giveRank_->isChecked()) {
        sweep.rankHint = RankHint::Exact;
        for (Recipe& recipe : sweep.recipes)
            recipe.parameters.erase("rank");
    }
    for (int i = 0; i < (seeds_->isEnabledTo(this) ? seeds_->value() : 1); ++i)
        sweep.seeds.push_back(recipe_.damage.value_or(Damage()).seed + i);
    return sweep;
}

std::vector<Recipe> SweepForm::recipes() const {
    std::vector<Recipe> recipes;
    for (const QAction* action : solvers_->actions()) {
        if (action->isChecked())
            recipes.push_back(withSolver(recipe_, action->data().toString().toStdString()));
    }
    return recipes.empty() ? std::vector{recipe_} : recipes;
}

void SweepForm::offerParameters() {
    const std::vector<Recipe> chosen = recipes();
    solversButton_->setText(chosen.size() == 1 ? qt(solverSpec(chosen.front().solver).label)
                                               : tr("%1 solvers").arg(chosen.size()));
    std::vector<ParameterSpec> specs = sharedParameters(chosen);
    for (ParameterSpec& spec : specs) {
        if (spec.automatic && spec.defaultValue == ParameterValue(0.0) && derived_.contains(spec.name))
            spec.defaultValue = derived_.at(spec.name);
    }
    for (ParameterSpec spec : recipeParameters(recipe_.damage.has_value())) {
        if (spec.name == trueRankAxis)
            spec.maximum = highestRank_;
        specs.push_back(spec);
    }
    for (AxisEditor* editor : axes_)
        editor->offer(specs);
    emit changed();
}

} // namespace lacuna::ui

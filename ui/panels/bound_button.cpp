#include "ui/panels/bound_button.h"

#include "ui/support/text.h"

#include <lacuna/pipeline/registry.h>

namespace lacuna::ui {
namespace {

bool goesToLimit(const Recipe& recipe) {
    return Parameters(recipe.parameters).is("to-limit", "on");
}

} // namespace

BoundButton::BoundButton(const Workbench& bench) : bench_(bench) {
    setObjectName("toLimit");
    setCheckable(true);
    connect(this, &QPushButton::clicked, this, &BoundButton::toggleLimit);
    connect(&bench.scheduler, &RunScheduler::updated, this, &BoundButton::showState);
    showState();
}

void BoundButton::toggleLimit() {
    Recipe recipe = bench_.document.recipe();
    if (goesToLimit(recipe)) {
        if (before_ && recipe == asked_)
            recipe.parameters = before_->recipe.parameters;
        recipe.parameters.erase("to-limit");
        before_.reset();
    } else {
        before_ = bench_.scheduler.finished();
        for (const auto& [name, value] :
             before_ ? before_->result.summary.parametersForBound : ParameterValues())
            recipe.parameters[name] = value;
        recipe.parameters["to-limit"] = "on";
    }
    asked_ = recipe;
    told_ = false;
    bench_.document.setRecipe(recipe);
    if (!bench_.scheduler.isBusy() && !bench_.scheduler.finished())
        bench_.scheduler.restore();
}

void BoundButton::showState() {
    const Recipe& recipe = bench_.document.recipe();
    const RunRecordPtr finished = bench_.scheduler.finished();
    const bool breaks =
        finished && !finished->result.summary.parametersForBound.empty() && !goesToLimit(recipe);
    setVisible(!bench_.document.isEmpty() && solverSpec(recipe.solver).group == SolverGroup::Papers);
    setChecked(goesToLimit(recipe));
    setText(breaks ? tr("Meet the Bound's Condition") : tr("Go On to the Limit"));
    setToolTip(plainTip(breaks ? tr("Raise λ until the bound ν is proven, and run to a stationary point. No "
                                    "new singular value can then enter.")
                               : tr("Hold the penalty that the solver chose, and go on to a stationary "
                                    "point, where its bounds are proven.")));
    if (finished && before_ && recipe == asked_ && !std::exchange(told_, true))
        tellCost();
}

void BoundButton::tellCost() {
    const Restoration& then = before_->result;
    const Restoration& now = bench_.scheduler.finished()->result;
    QString text;
    if (const ParameterValues& set = then.summary.parametersForBound; !set.empty())
        text = tr("λ = %1 and ν = %2 meet the condition. ")
                   .arg(qt(toString(set.at("lambda"))), qt(toString(set.at("nu"))));
    text += tr("The rank went from %1 to %2, in %3 iterations in place of %4.")
                .arg(then.summary.last.rank.value_or(0))
                .arg(now.summary.last.rank.value_or(0))
                .arg(now.summary.last.iteration)
                .arg(then.summary.last.iteration);
    if (then.scores && now.scores)
        text += tr(" The PSNR went from %1 to %2 dB.")
                    .arg(then.scores->psnr, 0, 'f', 2)
                    .arg(now.scores->psnr, 0, 'f', 2);
    // It comes after the run's own notes, which would take its place.
    QMetaObject::invokeMethod(
        this, [this, text] { bench_.banner.showNote(text); }, Qt::QueuedConnection);
}

} // namespace lacuna::ui

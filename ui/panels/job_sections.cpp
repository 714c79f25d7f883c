#include "ui/panels/job_sections.h"

#include <QLabel>
#include <QToolButton>

namespace lacuna::ui {
namespace {

/// A section of the Photo workspace, which gives way to a review.
class Prompt : public Section {
public:
    Prompt(const QString& title, const Workbench& bench, std::initializer_list<QWidget*> rows)
        : Section(title) {
        for (QWidget* row : rows)
            add(row);
        const auto follow = [this, bench] {
            setVisible(bench.actions.workspace() == Workspace::Photo &&
                       bench.proposal.state() == Proposal::State::Closed);
        };
        bench.onWorkspace(this, follow);
        connect(&bench.proposal, &Proposal::changed, this, follow);
        setHidden(bench.actions.workspace() != Workspace::Photo);
    }
};

} // namespace

QWidget* findPrompt(const Workbench& bench) {
    QToolButton* find = wideButton(bench.actions.findDamage, QObject::tr("Find Damage"));
    find->setMinimumHeight(find->fontMetrics().height() + 18);
    QObject::connect(&bench.scheduler, &RunScheduler::updated, find, [find, bench] {
        find->setProperty("primary", bench.scheduler.preview().missing == 0 &&
                                         !bench.scheduler.finishedOnView() &&
                                         bench.document.recipe().denoise.mode == Denoise::Mode::Off);
        find->update();
    });
    return new Prompt(
        QObject::tr("Find"), bench,
        {find, hintLabel(QObject::tr("It marks cracks, scratches, dust and hairs for you to look over."))});
}

QWidget* comparePrompt(const Workbench& bench) {
    const Actions& actions = bench.actions;
    return new Prompt(QObject::tr("Compare"), bench,
                      {inRow({wideButton(actions.showResult, QObject::tr("Result")),
                              wideButton(actions.showSplit, QObject::tr("Split")),
                              wideButton(actions.showPanes, QObject::tr("Side by side"))})});
}

QWidget* studyPrompt(const Workbench& bench) {
    QWidget* const row = inRow({actionButton(bench.actions.compareDefault, QObject::tr("Beside the Default")),
                                actionButton(bench.actions.tryOutliers, QObject::tr("MRI with Outliers"))});
    for (QToolButton* button : row->findChildren<QToolButton*>()) {
        button->setAutoRaise(false);
        button->setToolButtonStyle(Qt::ToolButtonTextOnly);
        button->setMinimumHeight(0);
    }
    const auto follow = [row, bench] { row->setHidden(bench.actions.workspace() != Workspace::Study); };
    bench.onWorkspace(row, follow);
    if (bench.actions.workspace() != Workspace::Study)
        follow();
    return row;
}

} // namespace lacuna::ui

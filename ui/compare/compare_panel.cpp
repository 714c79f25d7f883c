#include "ui/compare/compare_panel.h"

#include <QAction>

namespace lacuna::ui {

ComparePanel::ComparePanel(QWidget* parent)
    : QWidget(parent), compareAll_(new QAction(tr("Compare All Solvers"), this)),
      exportFigure_(new QAction(tr("Export Figure"), this)) {}

void ComparePanel::setSource(const Inputs&, const Recipe&) {}

void ComparePanel::setRuns(PinnedRuns runs) {
    runs_ = std::move(runs);
    emit runsChanged();
}

void ComparePanel::pin(PinnedRun run) {
    runs_.push_back(std::move(run));
    emit runsChanged();
}

} // namespace lacuna::ui

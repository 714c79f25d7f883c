#include "ui/experiments/experiment_results.h"

#include "ui/plots/chart_view.h"
#include "ui/support/text.h"
#include "ui/sweep/sweep_chart.h"

#include <QAction>
#include <QHeaderView>
#include <QPainter>
#include <QTreeWidget>

namespace lacuna::ui {
namespace {

QString publishedText(const Experiment& experiment, const Published& published) {
    return qt(published.value ? formatMeasure(experiment, *published.value) : published.claim);
}

QString lacunaText(const Experiment& experiment, const ExperimentRow& row) {
    if (row.lacuna)
        return qt(formatMeasure(experiment, *row.lacuna));
    return row.error.empty() ? QString() : ExperimentResults::tr("failed");
}

/// The axis with more values, which the curves run along.
std::size_t curveAxis(const SweepPlan& plan) {
    return plan.values.size() == 2 && plan.values[1].size() > plan.values[0].size() ? 1 : 0;
}

} // namespace

ExperimentResults::ExperimentResults()
    : table_(new QTreeWidget), chart_(new ChartView), pictures_(new SideBySideView({})) {
    table_->setObjectName("experimentTable");
    table_->setAccessibleName(tr("Lacuna's figures and the published ones"));
    table_->setRootIsDecorated(false);
    table_->setUniformRowHeights(true);
    table_->setAllColumnsShowFocus(true);
    table_->header()->setMinimumSectionSize(fontMetrics().horizontalAdvance("0.00e-00") + 28);
    table_->header()->setSectionResizeMode(QHeaderView::ResizeToContents);
    table_->header()->setSectionsMovable(false);
    chart_->setObjectName("experimentPlot");
    pictures_->setAccessibleName(tr("Restored images"));
    for (QWidget* widget : std::initializer_list<QWidget*>{table_, chart_, pictures_})
        addWidget(widget);
    setChildrenCollapsible(false);
    setSizes({1000, 1000, 1000});
    connect(table_, &QTreeWidget::currentItemChanged, this, &ExperimentResults::draw);
    connect(chart_->exportAction(), &QAction::triggered, this, &ExperimentResults::exportRequested);
}

void ExperimentResults::begin(const Experiment& experiment, const SweepPlan& plan, const QString& image) {
    const QSignalBlocker quiet(table_);
    experiment_ = &experiment;
    plan_ = plan;
    image_ = image;
    outcomes_.assign(plan.runs.size(), std::nullopt);
    restored_.assign(plan.runs.size(), {});
    damaged_ = {};
    QStringList headings;
    for (const ParameterSpec& spec : plan.specs)
        headings << qt(spec.label);
    headings << tr("Solver") << tr("Lacuna") << tr("Published");
    table_->clear();
    table_->setColumnCount(static_cast<int>(headings.size()));
    table_->setHeaderLabels(headings);
    chart_->setVisible(!showsPictures());
    pictures_->setVisible(showsPictures());
    refresh();
}

void ExperimentResults::record(std::size_t run, const SweepOutcome& outcome, const QImage& picture) {
    outcomes_[run] = outcome;
    restored_[run] = picture;
}

void ExperimentResults::setDamaged(const QImage& picture) {
    damaged_ = picture;
}

void ExperimentResults::refresh() {
    rows_ = experimentRows(*experiment_, plan_, outcomes_);
    fillTable();
    draw();
}

bool ExperimentResults::showsPictures() const {
    return plan_.values[curveAxis(plan_)].size() == 1;
}

void ExperimentResults::fillTable() {
    const std::size_t solvers = plan_.sweep.recipes.size();
    for (std::size_t index = 0; index < rows_.size(); ++index) {
        const ExperimentRow& row = rows_[index];
        QTreeWidgetItem* item = table_->topLevelItem(static_cast<int>(index));
        item = item != nullptr ? item : new QTreeWidgetItem(table_);
        QStringList cells;
        for (const double value : row.values)
            cells << QString::number(value);
        cells << solverLabel(plan_, row.summary.point.solver) << lacunaText(*experiment_, row)
              << publishedText(*experiment_, row.published);
        for (int column = 0; column < cells.size(); ++column) {
            item->setText(column, cells[column]);
            item->setToolTip(column, row.error.empty() ? QString() : plainTip(qt(row.error)));
            if (solvers > 1 && index / solvers % 2 == 1)
                item->setBackground(column, QColor(128, 128, 128, 28));
        }
    }
}

void ExperimentResults::draw() {
    if (showsPictures())
        pictures_->setPictures(pictures());
    else
        chart_->setChart(chart());
}

/// With two axes, the other one stays at the value of the table's current row.
Chart ExperimentResults::chart() const {
    const std::size_t along = curveAxis(plan_);
    const ExperimentRow& current = rows_[std::max(table_->currentIndex().row(), 0)];
    const auto [lowest, highest] = std::ranges::minmax(plan_.values[along]);
    Chart chart{.title = qt(experiment_->paper + ", " + experiment_->source),
                .x = {.label = qt(plan_.specs[along].label),
                      .whole = plan_.specs[along].kind == ParameterSpec::Kind::Integer,
                      .covers = {lowest, highest}},
                .y = measureOf(experiment_->measure).axis,
                .caption = qt(comparisonNote(*experiment_, image_.toStdString())),
                .whyEmpty = tr("No run has ended yet.")};
    if (plan_.values.size() == 2)
        chart.title +=
            QString(": %1 %2").arg(qt(plan_.specs[1 - along].label).toLower()).arg(current.values[1 - along]);
    for (int solver = 0; solver < std::ssize(plan_.sweep.recipes); ++solver) {
        Series ours{solverLabel(plan_, solver), {.hue = solver, .marked = true}};
        Series theirs{
            .name = tr("%1, published").arg(ours.name), .stroke = {solver, Qt::DashLine}, .entry = ours.name};
        for (const ExperimentRow& row : rows_) {
            const SweepPoint& point = row.summary.point;
            if (point.solver != solver || point.step[1 - along] != current.summary.point.step[1 - along])
                continue;
            ours.points.emplaceBack(row.values[along], row.lacuna.value_or(qQNaN()));
            theirs.points.emplaceBack(row.values[along], row.published.value.value_or(qQNaN()));
        }
        if (isDrawn(theirs, chart) && !chart.caption.startsWith(tr("Dashed")))
            chart.caption = (tr("Dashed: as published.") + ' ' + chart.caption).trimmed();
        chart.series << theirs << ours;
        chart.key.append({ours.name, ours.stroke});
    }
    return chart;
}

LabelledPictures ExperimentResults::pictures() const {
    LabelledPictures pictures;
    if (!damaged_.isNull())
        pictures.append({damaged_, tr("Damaged")});
    for (const ExperimentRow& row : rows_) {
        if (const QImage& picture = restored_[row.summary.firstRun]; !picture.isNull())
            pictures.append(
                {picture, solverLabel(plan_, row.summary.point.solver),
                 measureOf(experiment_->measure).axis.label + ": " + lacunaText(*experiment_, row)});
    }
    return pictures;
}

Figure ExperimentResults::figure() const {
    const QString name = qt(experiment_->name);
    std::string csv = experimentCsv(*experiment_, plan_, outcomes_, image_.toStdString());
    if (!showsPictures())
        return chartFigure(name, chart_->shownChart(), std::move(csv));
    const auto draw = [shown = pictures()](QPaintDevice& device, QSize size, double zoom, const QString&) {
        QPainter painter(&device);
        painter.scale(zoom, zoom);
        painter.fillRect(QRect({}, size), Theme().paper);
        drawSideBySide(painter, shown, size, Theme());
    };
    return {name, draw, std::move(csv), {{160, 120}}};
}

} // namespace lacuna::ui

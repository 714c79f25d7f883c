#include "ui/experiments/experiment_results.h"

#include "ui/plots/chart_view.h"
#include "ui/support/text.h"
#include "ui/sweep/sweep_chart.h"

#include <QAction>
#include <QHeaderView>
#include <QPainter>
#include <QTreeWidget>

#include <lacuna/pipeline/registry.h>

namespace lacuna::ui {
namespace {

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
    headings << tr("Solver") << tr("Variant") << tr("Lacuna") << tr("In the paper") << tr("Iterations")
             << tr("In the paper");
    headings.resize(
        std::ssize(experimentTable(experiment, plan, experimentRows(experiment, plan, outcomes_))[0]));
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

QString ExperimentResults::findings() const {
    QStringList lines;
    for (const std::string& line : findingLines(*experiment_, rows_))
        lines << qt(line);
    return lines.join('\n');
}

bool ExperimentResults::showsPictures() const {
    return plan_.values[curveAxis(plan_)].size() == 1;
}

void ExperimentResults::fillTable() {
    const std::size_t solvers = plan_.sweep.recipes.size();
    const std::vector<std::vector<std::string>> texts = experimentTable(*experiment_, plan_, rows_);
    for (std::size_t index = 0; index < rows_.size(); ++index) {
        const ExperimentRow& row = rows_[index];
        QTreeWidgetItem* item = table_->topLevelItem(static_cast<int>(index));
        item = item != nullptr ? item : new QTreeWidgetItem(table_);
        QStringList cells;
        std::ranges::transform(texts[index + 1], std::back_inserter(cells),
                               [](const std::string& cell) { return qt(cell); });
        cells[std::ssize(row.values)] = qt(solverSpec(row.solver).label);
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
    for (int solver = 0, hue = -1; solver < std::ssize(plan_.sweep.recipes); ++solver) {
        // The two variants of a solver share its colour, and its figures in the paper.
        const std::vector<Recipe>& recipes = plan_.sweep.recipes;
        const bool isSecond = solver > 0 && recipes[solver - 1].solver == recipes[solver].solver;
        hue += isSecond ? 0 : 1;
        Series ours{solverLabel(plan_, solver), {hue, isSecond ? Qt::DotLine : Qt::SolidLine, true}};
        Series theirs{
            .name = tr("%1, in the paper").arg(ours.name), .stroke = {hue, Qt::DashLine}, .entry = ours.name};
        for (const ExperimentRow& row : rows_) {
            const SweepPoint& point = row.summary.point;
            if (point.solver != solver || point.step[1 - along] != current.summary.point.step[1 - along])
                continue;
            ours.points.emplaceBack(row.values[along], row.lacuna.value_or(qQNaN()));
            theirs.points.emplaceBack(row.values[along], row.published.value.value_or(qQNaN()));
        }
        if (isDrawn(theirs, chart) && !chart.caption.startsWith(tr("Dashed")))
            chart.caption = (tr("Dashed: the paper's figures.") + ' ' + chart.caption).trimmed();
        if (!isSecond)
            chart.series << theirs;
        chart.series << ours;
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
    Figure figure = chartFigure(name, chart_->shownChart(), std::move(csv));
    figure.latex = experimentLatex(*experiment_, plan_, outcomes_, image_.toStdString());
    if (!showsPictures())
        return figure;
    const auto draw = [shown = pictures()](QPaintDevice& device, QSize size, double zoom, const Figure&) {
        QPainter painter(&device);
        painter.scale(zoom, zoom);
        painter.fillRect(QRect({}, size), Theme().paper);
        drawSideBySide(painter, shown, size, Theme());
    };
    return {.name = name, .draw = draw, .csv = figure.csv, .page = {{160, 120}}, .latex = figure.latex};
}

} // namespace lacuna::ui

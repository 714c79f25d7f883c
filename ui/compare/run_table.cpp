#include "ui/compare/run_table.h"

#include "ui/plots/trace_charts.h"
#include "ui/support/text.h"

#include <lacuna/pipeline/registry.h>
#include <lacuna/support/text.h>

#include <QHeaderView>
#include <QPainter>
#include <QStyledItemDelegate>

namespace lacuna::ui {
namespace {

/// The run's index in the Name column, and the exact number in the others.
constexpr int valueRole = Qt::UserRole;

/// From the Psnr column on.
std::array<std::optional<double>, 5> numbersOf(const PinnedRun& run) {
    const Restoration& result = run.result;
    // Groups of patches have a rank each, and the image has none.
    std::optional<double> rank;
    if (!solverSpec(run.recipe.solver).spectrumAt)
        rank = result.summary.last.rank;
    const auto score = [&](double Scores::*field) {
        return result.scores ? std::optional(*result.scores.*field) : std::nullopt;
    };
    return {score(&Scores::psnr), score(&Scores::ssim), rank, result.summary.last.iteration, result.seconds};
}
constexpr std::array decimals = {2, 4, 0, 0, 2};

class Row : public QTreeWidgetItem {
public:
    bool operator<(const QTreeWidgetItem& other) const override {
        const int column = treeWidget()->sortColumn();
        if (column <= RunTable::Name)
            return QString::localeAwareCompare(text(RunTable::Name), other.text(RunTable::Name)) < 0;
        return data(column, valueRole).toDouble() < other.data(column, valueRole).toDouble();
    }
};

/// Draws the run's line, as in the plots, before its name. Only names can be edited.
class RowDelegate : public QStyledItemDelegate {
public:
    using QStyledItemDelegate::QStyledItemDelegate;

    QWidget* createEditor(QWidget* parent, const QStyleOptionViewItem& option,
                          const QModelIndex& index) const override {
        return index.column() == RunTable::Name ? QStyledItemDelegate::createEditor(parent, option, index)
                                                : nullptr;
    }

protected:
    void initStyleOption(QStyleOptionViewItem* option, const QModelIndex& index) const override {
        QStyledItemDelegate::initStyleOption(option, index);
        if (index.column() != RunTable::Name)
            return;
        constexpr QSize size(18, 14);
        QPixmap sample(size * 2);
        sample.setDevicePixelRatio(2);
        sample.fill(Qt::transparent);
        QPainter painter(&sample);
        drawSample(painter, pinnedStroke(index.data(valueRole).toULongLong()), QRect({}, size),
                   screenTheme(option->palette));
        painter.end();
        option->features |= QStyleOptionViewItem::HasDecoration;
        option->icon = sample;
        option->decorationSize = size;
    }
};

void fill(QTreeWidgetItem& row, const PinnedRun& run) {
    row.setText(RunTable::Name, run.name);
    row.setToolTip(RunTable::Name,
                   plainTip(run.name + "\n" + RunTable::tr("Double-click or press F2 to rename it.")));
    const auto numbers = numbersOf(run);
    for (int i = 0; i < std::ssize(numbers); ++i) {
        const int column = RunTable::Psnr + i;
        row.setText(column, numbers[i] ? QString::number(*numbers[i], 'f', decimals[i]) : "–");
        row.setData(column, valueRole, numbers[i].value_or(-qInf()));
        row.setTextAlignment(column, Qt::AlignRight | Qt::AlignVCenter);
    }
    for (const int column : {RunTable::Psnr, RunTable::Ssim})
        row.setToolTip(column, run.result.scores ? "" : RunTable::tr("Needs a reference and a finished run"));
    row.setToolTip(RunTable::Iterations, qt(describeStop(run.result.summary)));
}

} // namespace

RunTable::RunTable(QWidget* parent) : QTreeWidget(parent) {
    setAccessibleName(tr("Pinned runs"));
    setHeaderLabels({tr("Run"), tr("PSNR (dB)"), tr("SSIM"), tr("Rank"), tr("Iterations"), tr("Time (s)")});
    setItemDelegate(new RowDelegate(this));
    setRootIsDecorated(false);
    setUniformRowHeights(true);
    setAllColumnsShowFocus(true);
    setSelectionMode(ExtendedSelection);
    header()->setStretchLastSection(false);
    header()->setSectionsMovable(false);
    header()->setSectionResizeMode(QHeaderView::ResizeToContents);
    header()->setSectionResizeMode(Name, QHeaderView::Stretch);
    header()->setSortIndicator(-1, Qt::DescendingOrder);
    for (int column = Psnr; column <= Time; ++column)
        headerItem()->setTextAlignment(column, Qt::AlignRight | Qt::AlignVCenter);
    headerItem()->setData(Psnr, Qt::InitialSortOrderRole, Qt::DescendingOrder);
    headerItem()->setData(Ssim, Qt::InitialSortOrderRole, Qt::DescendingOrder);
    setSortingEnabled(true);

    // A heading cannot take the focus, so the keyboard sorts from the context menu.
    setContextMenuPolicy(Qt::ActionsContextMenu);
    for (int column = Name; column <= Time; ++column) {
        addAction(tr("Sort by %1").arg(headerItem()->text(column)), this, [this, column] {
            sortByColumn(column, column == Psnr || column == Ssim ? Qt::DescendingOrder : Qt::AscendingOrder);
        });
    }
    connect(model(), &QAbstractItemModel::layoutChanged, this, &RunTable::sorted);
    connect(this, &QTreeWidget::itemChanged, this, [this](const QTreeWidgetItem* row) {
        emit renamed(row->data(Name, valueRole).toULongLong(), row->text(Name));
    });
}

void RunTable::setRuns(const PinnedRuns& runs) {
    const QSignalBlocker quiet(this);
    if (std::ssize(runs) < topLevelItemCount())
        clear();
    // Rows move as their values change, so they are all found first.
    std::vector<QTreeWidgetItem*> rows(runs.size());
    for (int i = 0; i < topLevelItemCount(); ++i)
        rows[topLevelItem(i)->data(Name, valueRole).toULongLong()] = topLevelItem(i);
    for (std::size_t index = 0; index < runs.size(); ++index) {
        QTreeWidgetItem* row = rows[index] != nullptr ? rows[index] : new Row;
        row->setFlags(row->flags() | Qt::ItemIsEditable);
        row->setData(Name, valueRole, static_cast<qulonglong>(index));
        fill(*row, runs[index]);
        if (rows[index] == nullptr)
            addTopLevelItem(row);
    }
}

std::vector<std::size_t> RunTable::indices(bool selectedOnly) const {
    std::vector<std::size_t> indices;
    for (int i = 0; i < topLevelItemCount(); ++i) {
        if (!selectedOnly || topLevelItem(i)->isSelected())
            indices.push_back(topLevelItem(i)->data(Name, valueRole).toULongLong());
    }
    return indices;
}

std::string runsCsv(const std::vector<const PinnedRun*>& runs) {
    std::string csv = "name,solver,psnr,ssim,rank,iterations,seconds,stop_reason\n";
    for (const PinnedRun* run : runs) {
        csv += csvText(run->name.toStdString()) + "," + csvText(run->recipe.solver) + ",";
        for (const std::optional<double>& number : numbersOf(*run))
            csv += csvNumber(number) + ",";
        csv += std::string(toString(run->result.summary.stopReason)) + "\n";
    }
    return csv;
}

} // namespace lacuna::ui

#include "ui/panels/solver_list.h"

#include "ui/panels/controls.h"
#include "ui/support/text.h"

#include <lacuna/pipeline/registry.h>

#include <QComboBox>
#include <QPainter>
#include <QStyledItemDelegate>

namespace lacuna::ui {
namespace {

/// Draws a heading as part of its group's first row, so that every row of the list is a solver.
class GroupDelegate : public QStyledItemDelegate {
public:
    using QStyledItemDelegate::QStyledItemDelegate;

    QSize sizeHint(const QStyleOptionViewItem& option, const QModelIndex& index) const override {
        return QStyledItemDelegate::sizeHint(option, index) + QSize(indent, 2 + headingHeight(option, index));
    }

    void paint(QPainter* painter, const QStyleOptionViewItem& option,
               const QModelIndex& index) const override {
        const int height = headingHeight(option, index);
        if (height > 0) {
            QFont bold = option.font;
            bold.setBold(true);
            painter->save();
            painter->setFont(bold);
            painter->setPen(option.palette.color(QPalette::PlaceholderText));
            painter->drawText(QRect(option.rect.topLeft() + QPoint(4, 0), QSize(option.rect.width(), height)),
                              Qt::AlignBottom, groupTitle(solverSpecs()[index.row()].group));
            painter->restore();
        }
        QStyleOptionViewItem row = option;
        row.rect.adjust(indent, height, 0, 0);
        QStyledItemDelegate::paint(painter, row, index);
    }

private:
    static constexpr int indent = 10;

    static int headingHeight(const QStyleOptionViewItem& option, const QModelIndex& index) {
        const int row = index.row();
        const bool first = row == 0 || solverSpecs()[row].group != solverSpecs()[row - 1].group;
        return first ? option.fontMetrics.height() + 5 : 0;
    }
};

} // namespace

QString groupTitle(SolverGroup group) {
    if (group == SolverGroup::Default)
        return QObject::tr("Default");
    return group == SolverGroup::Papers ? QObject::tr("From the papers") : QObject::tr("Baselines");
}

QString solverName(const Recipe& recipe) {
    const QString label = qt(solverSpec(recipe.solver).label);
    return isPublished(Parameters(recipe.parameters)) ? QObject::tr("%1 as published").arg(label) : label;
}

QComboBox* solverList() {
    QComboBox* list = choiceList(QObject::tr("Solver"), {});
    for (const SolverSpec& solver : solverSpecs()) {
        const QString label = qt(solver.label);
        list->addItem(solver.group == SolverGroup::Default ? QObject::tr("%1 (default)").arg(label) : label,
                      qt(solver.id));
        list->setItemData(list->count() - 1, plainTip(qt(solver.help)), Qt::ToolTipRole);
    }
    list->setMaxVisibleItems(list->count());
    list->setItemDelegate(new GroupDelegate(list));
    return list;
}

} // namespace lacuna::ui

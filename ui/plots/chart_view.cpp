#include "ui/plots/chart_view.h"

#include "ui/plots/chart_overlay.h"
#include "ui/plots/draw_chart.h"
#include "ui/support/icons.h"

#include <QAction>
#include <QHBoxLayout>
#include <QKeyEvent>
#include <QMenu>
#include <QPainter>
#include <QToolButton>

namespace lacuna::ui {

ChartView::ChartView(QWidget* parent)
    : QWidget(parent), export_(new QAction(icon("export"), tr("Export…"), this)) {
    setFocusPolicy(Qt::StrongFocus);
    setMouseTracking(true);
    setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Expanding);
    setMinimumSize(ChartView::minimumSizeHint());
    export_->setToolTip(tr("Export this plot as PNG, SVG, PDF or CSV"));
    export_->setEnabled(false);
    addAction(export_);

    auto* button = new QToolButton;
    button->setDefaultAction(export_);
    button->setAccessibleName(tr("Export this plot"));
    button->setAutoRaise(true);
    button->setFixedSize(20, 20);
    button->setIconSize({14, 14});
    auto* layout = new QHBoxLayout(this);
    layout->setContentsMargins(1, 1, 1, 1);
    layout->addStretch();
    layout->addWidget(button, 0, Qt::AlignTop);
}

void ChartView::setChart(Chart chart) {
    chart_ = std::move(chart);
    chart_.key = drawnEntries(chart_.key, chart_);
    setAccessibleName(chart_.title);
    setAccessibleDescription(hasData(chart_) ? tr("%1 against %2").arg(chart_.y.label, chart_.x.label)
                                             : chart_.whyEmpty);
    export_->setEnabled(hasData(chart_));
    drawn_ = {};
    update();
}

void ChartView::paintEvent(QPaintEvent*) {
    const double ratio = devicePixelRatioF();
    if (drawn_.size() != size() * ratio) {
        const Theme theme = screenTheme(palette());
        drawn_ = QImage(size() * ratio, QImage::Format_ARGB32_Premultiplied);
        drawn_.fill(theme.paper);
        geometry_ = drawChart(drawn_, size(), ratio, shownChart(), theme);
        drawn_.setDevicePixelRatio(ratio);
    }
    QPainter painter(this);
    painter.drawImage(QPoint(), drawn_);
    if (hasFocus() && window()->testAttribute(Qt::WA_KeyboardFocusChange)) {
        painter.setPen(palette().color(QPalette::Highlight));
        painter.drawRect(rect().adjusted(0, 0, -1, -1));
    }
}

void ChartView::changeEvent(QEvent* event) {
    if (event->type() == QEvent::PaletteChange)
        drawn_ = {};
    QWidget::changeEvent(event);
}

bool ChartView::toggleEntryAt(QPoint point) {
    const LegendEntry* entry = keyEntryAt(chart_, width(), point);
    if (entry != nullptr)
        toggleEntry(entry->name);
    return entry != nullptr;
}

void ChartView::toggleEntry(const QString& name) {
    toggle(hidden_, name);
    drawn_ = {};
    update();
}

void ChartView::contextMenuEvent(QContextMenuEvent* event) {
    auto* menu = new QMenu(this);
    menu->setAttribute(Qt::WA_DeleteOnClose);
    menu->addActions(actions());
    menu->addSeparator();
    for (const LegendEntry& entry : std::as_const(chart_.key)) {
        if (entry.star)
            continue;
        QAction* shown = menu->addAction(figureText(entry.name).replace('&', "&&"), this,
                                         [this, name = entry.name] { toggleEntry(name); });
        shown->setCheckable(true);
        shown->setChecked(!hidden_.contains(entry.name));
    }
    menu->popup(event->globalPos());
}

void ChartView::mousePressEvent(QMouseEvent* event) {
    if (event->button() == Qt::LeftButton)
        toggleEntryAt(event->pos());
    dragging_ =
        event->button() == Qt::LeftButton && hasData(chart_) && geometry_.area.contains(event->position());
    if (dragging_)
        emit picked(event->position());
}

void ChartView::mouseMoveEvent(QMouseEvent* event) {
    setCursor(keyEntryAt(chart_, width(), event->pos()) != nullptr ? Qt::PointingHandCursor
                                                                   : Qt::ArrowCursor);
    if (dragging_ && event->buttons().testFlag(Qt::LeftButton))
        emit picked(event->position());
}

void ChartView::mouseDoubleClickEvent(QMouseEvent* event) {
    dragging_ = false;
    if (event->button() == Qt::LeftButton && !toggleEntryAt(event->pos()))
        emit activated();
}

void ChartView::keyPressEvent(QKeyEvent* event) {
    const int key = event->key();
    const QPoint step((key == Qt::Key_Right) - (key == Qt::Key_Left),
                      (key == Qt::Key_Up) - (key == Qt::Key_Down));
    if (!step.isNull())
        emit stepped(step);
    else if (key == Qt::Key_Return || key == Qt::Key_Enter)
        emit activated();
    else
        QWidget::keyPressEvent(event);
}

} // namespace lacuna::ui

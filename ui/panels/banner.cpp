#include "ui/panels/banner.h"

#include "ui/support/icons.h"
#include "ui/support/text.h"

#include <lacuna/support/error.h>

#include <QAccessible>
#include <QBoxLayout>
#include <QEvent>
#include <QLabel>
#include <QPainter>
#include <QToolButton>

namespace lacuna::ui {

Banner::Banner(QWidget* parent) : QWidget(parent), label_(plainLabel()) {
    setAttribute(Qt::WA_NoMousePropagation);
    setCursor(Qt::ArrowCursor);
    setAccessibleName(tr("Message"));
    label_->setWordWrap(true);
    label_->setTextInteractionFlags(Qt::TextSelectableByMouse);
    auto* close = new QToolButton;
    close->setAutoRaise(true);
    close->setIcon(icon("close"));
    close->setAccessibleName(tr("Close the message"));
    auto* layout = new QHBoxLayout(this);
    layout->setContentsMargins(16, 8, 8, 8);
    layout->addWidget(label_, 1);
    layout->addWidget(close, 0, Qt::AlignTop);

    fade_.setSingleShot(true);
    connect(&fade_, &QTimer::timeout, this, &QWidget::hide);
    patience_.setSingleShot(true);
    connect(&patience_, &QTimer::timeout, this, [this] { present(busyText_, false); });
    connect(close, &QToolButton::clicked, this, &QWidget::hide);
    parent->installEventFilter(this);
    hide();
}

void Banner::showNote(const QString& text) {
    present(text, false);
    fade_.start(3500 + 60 * static_cast<int>(text.size()));
}

void Banner::showError(const QString& text) {
    present(text, true);
}

void Banner::showBusy(const QString& text) {
    dismiss();
    busyText_ = text;
    patience_.start(300);
}

void Banner::endBusy() {
    if (patience_.isActive() || text() == busyText_)
        dismiss();
}

void Banner::dismiss() {
    patience_.stop();
    hide();
}

void Banner::attempt(const std::function<void()>& action) {
    try {
        action();
    } catch (const std::exception& error) {
        showError(qt(describe(error)));
    }
}

QString Banner::text() const {
    return isVisible() ? label_->text() : QString();
}

void Banner::present(const QString& text, bool error) {
    fade_.stop();
    patience_.stop();
    error_ = error;
    label_->setText(capitalised(text));
    setAccessibleDescription(text);
    place();
    show();
    update();
    QAccessibleEvent alert(this, QAccessible::Alert);
    QAccessible::updateAccessibility(&alert);
}

void Banner::place() {
    const QSize room = parentWidget()->size();
    const int natural = fontMetrics().size(0, label_->text()).width() + 70;
    const int width = std::min({natural, 720, room.width() - 24});
    // The canvas has a line of labels along its lower edge.
    const int below = fontMetrics().height() + 18;
    const int height = std::min(heightForWidth(width), room.height() - below - 12);
    setGeometry((room.width() - width) / 2, room.height() - height - below, width, height);
}

bool Banner::eventFilter(QObject*, QEvent* event) {
    if (event->type() == QEvent::Resize)
        place();
    return false;
}

void Banner::paintEvent(QPaintEvent*) {
    QPainter painter(this);
    painter.setRenderHint(QPainter::Antialiasing);
    painter.setPen(QPen(error_ ? QColor(222, 60, 60) : palette().color(QPalette::Highlight), 2));
    painter.setBrush(palette().base());
    painter.drawRoundedRect(rect().adjusted(1, 1, -1, -1), 7, 7);
}

} // namespace lacuna::ui

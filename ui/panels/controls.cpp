#include "ui/panels/controls.h"

#include "ui/panels/wheel_safe.h"
#include "ui/support/icons.h"
#include "ui/support/text.h"

#include <QAction>
#include <QBoxLayout>
#include <QButtonGroup>
#include <QCheckBox>
#include <QComboBox>
#include <QLabel>
#include <QToolButton>

namespace lacuna::ui {

Section::Section(const QString& title) : title_(new QToolButton), body_(new QWidget) {
    QFont bold = font();
    bold.setBold(true);
    title_->setFont(bold);
    setTitle(title);
    title_->setToolTip(tr("Fold or unfold this part"));
    title_->setAutoRaise(true);

    title_->setFocusPolicy(Qt::TabFocus);
    title_->setToolButtonStyle(Qt::ToolButtonTextBesideIcon);
    title_->setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Fixed);
    connect(title_, &QToolButton::clicked, this, [this] { setExpanded(body_->isHidden()); });

    auto* rows = new QVBoxLayout(body_);
    rows->setContentsMargins(6, 0, 4, 4);
    rows->setSpacing(rowSpacing);
    auto* layout = new QVBoxLayout(this);
    layout->setContentsMargins({});
    layout->setSpacing(2);
    layout->addWidget(title_);
    layout->addWidget(body_);
    setExpanded(true);
}

void Section::setExpanded(bool expanded) {
    body_->setHidden(!expanded);
    title_->setIcon(icon(expanded ? "expanded" : "folded"));
    title_->setAccessibleDescription(expanded ? tr("Expanded") : tr("Folded"));
}

void Section::setTitle(const QString& title) {
    title_->setText(title);
    title_->setAccessibleName(title);
}

void Section::add(QWidget* widget) {
    body_->layout()->addWidget(widget);
}

QWidget* Section::addRow(const QString& label, QWidget* control) {
    QLabel* name = plainLabel(label);
    name->setFixedWidth(fontMetrics().horizontalAdvance(tr("Denoise")) + 8);
    QWidget* row = inRow({name, control});
    add(row);
    return row;
}

Segments::Segments(const QString& name, const QStringList& texts) : buttons_(new QButtonGroup(this)) {
    setObjectName(name);
    auto* layout = new QHBoxLayout(this);
    layout->setContentsMargins({});
    layout->setSpacing(2);
    for (int index = 0; index < texts.size(); ++index) {
        auto* button = new QToolButton;
        button->setCheckable(true);
        button->setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Fixed);
        button->setMinimumHeight(fontMetrics().height() + 10);
        buttons_->addButton(button, index);
        layout->addWidget(button);
        setText(index, texts[index]);
    }
    connect(buttons_, &QButtonGroup::idToggled, this, [this](int index, bool checked) {
        if (checked)
            emit chosen(index);
    });
}

void Segments::setCurrent(int index) {
    const QSignalBlocker quiet(this);
    buttons_->button(index)->setChecked(true);
}

void Segments::setText(int index, const QString& text) {
    buttons_->button(index)->setText(text);
    buttons_->button(index)->setAccessibleName(objectName() + ": " + text);
}

QToolButton* actionButton(QAction* action, const QString& text) {
    auto* button = new QToolButton;
    if (!text.isEmpty()) {
        action->setIconText(text);
        button->setToolButtonStyle(Qt::ToolButtonTextBesideIcon);
    }
    button->setDefaultAction(action);
    button->setAccessibleName(action->objectName());
    button->setAutoRaise(true);
    button->setIconSize({20, 20});
    button->setMinimumSize(30, 30);
    return button;
}

QToolButton* wideButton(QAction* action, const QString& text) {
    QToolButton* button = actionButton(action, text);
    button->setAutoRaise(false);
    button->setFocusPolicy(Qt::TabFocus);
    button->setToolButtonStyle(Qt::ToolButtonTextOnly);
    button->setMinimumHeight(button->fontMetrics().height() + 12);
    button->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Fixed);
    return button;
}

QWidget* actionCheckBox(QAction* action, const QString& text) {
    auto* box = new QCheckBox(text);
    box->setChecked(action->isChecked());
    box->setToolTip(action->toolTip());
    QObject::connect(box, &QCheckBox::toggled, action, &QAction::setChecked);
    QObject::connect(action, &QAction::toggled, box, &QCheckBox::setChecked);
    return box;
}

QComboBox* choiceList(const QString& name, const QStringList& texts) {
    auto* list = new WheelSafe<QComboBox>(nullptr);
    list->setAccessibleName(name);
    list->addItems(texts);
    list->setMaxVisibleItems(20);
    list->setSizeAdjustPolicy(QComboBox::AdjustToMinimumContentsLengthWithIcon);
    return list;
}

QLabel* hintLabel(const QString& text) {
    QLabel* label = plainLabel(text);
    label->setWordWrap(true);
    label->setForegroundRole(QPalette::PlaceholderText);
    return label;
}

QWidget* inRow(std::initializer_list<QWidget*> widgets) {
    auto* row = new QWidget;
    auto* layout = new QHBoxLayout(row);
    layout->setContentsMargins({});
    layout->setSpacing(4);
    for (QWidget* widget : widgets) {
        if (widget != nullptr)
            layout->addWidget(widget);
        else
            layout->addStretch();
    }
    return row;
}

QWidget* chainFocus(QWidget* previous, QWidget* widget) {
    for (QWidget* child : widget->findChildren<QWidget*>()) {
        if ((child->focusPolicy() & Qt::TabFocus) != 0 && child->window() == previous->window())
            QWidget::setTabOrder(std::exchange(previous, child), child);
    }
    return previous;
}

} // namespace lacuna::ui

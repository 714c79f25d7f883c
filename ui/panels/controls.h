#pragma once

#include <QWidget>

class QButtonGroup;
class QComboBox;
class QLabel;
class QToolButton;

namespace lacuna::ui {

/// A titled part of the side panel, which folds when its title is clicked.
class Section : public QWidget {
public:
    explicit Section(const QString& title);

    void setExpanded(bool expanded);
    void setTitle(const QString& title);

protected:
    /// Small enough that the damage and a solver's sliders fit a screen of 720 rows together.
    static constexpr int rowSpacing = 4;

    void add(QWidget* widget);
    /// Adds a row of a label and its control, and returns the row.
    QWidget* addRow(const QString& label, QWidget* control);

private:
    QToolButton* title_;
    QWidget* body_;
};

/// A row of buttons of which one is chosen.
class Segments : public QWidget {
    Q_OBJECT

public:
    /// `name` is what the choice is about.
    Segments(const QString& name, const QStringList& texts);

    void setCurrent(int index);
    void setText(int index, const QString& text);

signals:
    /// Only for the user's changes.
    void chosen(int index);

private:
    QButtonGroup* buttons_;
};

/// A flat button for an action. It shows the icon alone unless it is given a text.
QToolButton* actionButton(QAction* action, const QString& text = {});

/// A framed button that shares the width of its row.
QToolButton* wideButton(QAction* action, const QString& text);

/// A check box that stands for a checkable action.
QWidget* actionCheckBox(QAction* action, const QString& text);

/// A list that the wheel passes over unless it has the focus.
QComboBox* choiceList(const QString& name, const QStringList& texts);

/// A quiet label that wraps. It never reads its text as markup.
QLabel* hintLabel(const QString& text = {});

/// The widgets in a line without margins. A null entry stretches.
QWidget* inRow(std::initializer_list<QWidget*> widgets);

/// Puts the controls of a widget that was made late after `previous` in the tab order. Returns the last.
QWidget* chainFocus(QWidget* previous, QWidget* widget);

} // namespace lacuna::ui

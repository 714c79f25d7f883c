#pragma once

#include "ui/plots/chart_view.h"

#include <QApplication>
#include <QDialog>
#include <QFile>
#include <QLineEdit>
#include <QMenu>
#include <QTest>
#include <QToolButton>
#include <QXmlStreamReader>

namespace lacuna::test {

/// Where the chart shows a value, once it has been painted.
inline QPoint pixelOf(ui::ChartView& view, QPointF value) {
    view.grab();
    return view.chartGeometry().toPixel(value).toPoint();
}

inline void replaceText(QWidget* field, const QString& text) {
    QTest::keySequence(field, QKeySequence::SelectAll);
    QTest::keyClicks(field, text);
}

/// Clicks the button that stands for an action.
inline void clickAction(QWidget& panel, const QAction* action) {
    for (QToolButton* button : panel.findChildren<QToolButton*>()) {
        if (button->defaultAction() == action)
            QTest::mouseClick(button, Qt::LeftButton);
    }
}

/// Moves the pointer onto an entry of an open menu, and clicks. Newer Qt ignores a click that no move led up
/// to.
inline void clickInMenu(QMenu& menu, QAction* entry) {
    const QPoint target = menu.actionGeometry(entry).center();
    for (int away = 8; away >= 0; --away) {
        const QPointF position = target - QPoint(away, 0);
        QMouseEvent move(QEvent::MouseMove, position, menu.mapToGlobal(position), Qt::NoButton, {}, {});
        QApplication::sendEvent(&menu, &move);
    }
    QTest::mouseClick(&menu, Qt::LeftButton, {}, target);
}

/// Null unless the export dialog is open.
inline QDialog* exportDialog(const QWidget& panel) {
    for (QDialog* dialog : panel.findChildren<QDialog*>("exportDialog")) {
        if (dialog->isVisible())
            return dialog;
    }
    return nullptr;
}

/// Types a file's name into the open export dialog and presses Enter. Returns what the file then holds.
inline QByteArray saveFigure(const QWidget& panel, const QString& path) {
    if (const QDialog* dialog = exportDialog(panel)) {
        auto* name = dialog->findChild<QLineEdit*>("file");
        replaceText(name, path);
        QTest::keyClick(name, Qt::Key_Return);
    }
    QFile file(path);
    return file.open(QIODevice::ReadOnly) ? file.readAll() : QByteArray();
}

/// The text that an SVG shows, a piece per line; empty if it is not well-formed.
inline QString svgText(const QByteArray& svg) {
    QXmlStreamReader reader(svg);
    QString text;
    while (!reader.atEnd()) {
        if (reader.readNext() == QXmlStreamReader::StartElement && reader.name() == u"text")
            text += reader.readElementText() + '\n';
    }
    return reader.hasError() ? QString() : text;
}

} // namespace lacuna::test

#include "ui/window/help_dialogs.h"

#include "ui/panels/actions.h"
#include "ui/support/text.h"

#include <lacuna/support/text.h>

#include <QBoxLayout>
#include <QDialog>
#include <QDialogButtonBox>
#include <QLabel>
#include <QMenuBar>
#include <QMessageBox>

namespace lacuna::ui {
namespace {

QString heading(const QString& title) {
    return "<tr><th colspan=2 align=left style='padding-top:8px'>" + title.toHtmlEscaped() + "</th></tr>";
}

QString row(const QString& what, const QString& keys) {
    return "<tr><td style='padding-right:14px'>" + what.toHtmlEscaped() + "</td><td><i>" +
           keys.toHtmlEscaped() + "</i></td></tr>";
}

QString rowsOf(const QAction& menu) {
    QString rows = heading(Actions::plainText(menu));
    for (const QAction* action : menu.menu()->actions()) {
        if (!action->shortcut().isEmpty())
            rows += row(action->objectName(), action->shortcut().toString(QKeySequence::NativeText));
    }
    return rows;
}

QString gestureRows() {
    const char* gestures[][2] = {
        {QT_TR_NOOP("See the original"), QT_TR_NOOP("Hold O")},
        {QT_TR_NOOP("Zoom"), QT_TR_NOOP("Wheel")},
        {QT_TR_NOOP("Pan with any tool"), QT_TR_NOOP("Space+drag, arrows")},
        {QT_TR_NOOP("Move the split"), QT_TR_NOOP("Shift+arrows")},
        {QT_TR_NOOP("Straight line"), QT_TR_NOOP("Shift+click")},
        {QT_TR_NOOP("Erase with any tool"), QT_TR_NOOP("Ctrl+drag")},
        {QT_TR_NOOP("Window and level"), QT_TR_NOOP("Right drag")},
        {QT_TR_NOOP("Page through slices"), QT_TR_NOOP("Shift+wheel")},
    };
    QString rows = heading(QObject::tr("On the image"));
    for (const auto& [what, keys] : gestures)
        rows += row(QObject::tr(what), QObject::tr(keys));
    return rows;
}

} // namespace

void showShortcuts(QWidget* parent, const QMenuBar& menus) {
    QStringList groups;
    for (const QAction* menu : menus.actions())
        groups << rowsOf(*menu);
    groups << gestureRows();
    // Each group goes to the column that is shortest so far.
    std::array<QString, 3> columns;
    for (const QString& group : groups)
        *std::ranges::min_element(columns, {}, [](const QString& rows) { return rows.count("<tr>"); }) +=
            group;

    QDialog dialog(parent);
    dialog.setWindowTitle(QObject::tr("Keyboard Shortcuts"));
    auto* sheet = new QHBoxLayout;
    sheet->setSpacing(32);
    for (const QString& rows : columns)
        sheet->addWidget(new QLabel("<table>" + rows + "</table>"), 0, Qt::AlignTop);
    auto* buttons = new QDialogButtonBox(QDialogButtonBox::Close);
    QObject::connect(buttons, &QDialogButtonBox::rejected, &dialog, &QDialog::reject);
    auto* layout = new QVBoxLayout(&dialog);
    layout->setContentsMargins(20, 8, 20, 14);
    layout->addLayout(sheet);
    layout->addWidget(buttons);
    dialog.exec();
}

void showAbout(QWidget* parent) {
    QMessageBox::about(
        parent, QObject::tr("About Lacuna"),
        QObject::tr("<h3>Lacuna %1</h3>"
                    "<p>Restores images and MRI slices with missing pixels, noise and outliers by low-rank "
                    "optimisation.</p>"
                    "<p>It is a research tool, and not for diagnosis.</p>"
                    "<p>The photograph (by Lav Varshney) and the texture are CC0, from scikit-image. The MRI "
                    "volume is part of the Colin 27 template of the Montreal Neurological Institute, from "
                    "MRIcron.</p>"
                    "<p>The window uses Qt and QCustomPlot, which is under the GNU GPL, version 3.</p>")
            .arg(qt(version())));
}

} // namespace lacuna::ui

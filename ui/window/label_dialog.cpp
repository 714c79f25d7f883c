#include "ui/window/label_dialog.h"

#include "ui/panels/controls.h"
#include "ui/support/text.h"

#include <QBoxLayout>
#include <QDialog>
#include <QDialogButtonBox>
#include <QLabel>
#include <QListWidget>
#include <QPushButton>

namespace lacuna::ui {

std::optional<std::vector<LabelValue>> askForLabels(QWidget* parent, const QString& name,
                                                    const std::vector<Label>& labels) {
    QDialog dialog(parent);
    dialog.setWindowTitle(QObject::tr("Import Mask"));
    auto* list = new QListWidget;
    list->setAccessibleName(QObject::tr("Labels"));
    list->setUniformItemSizes(true);
    for (const Label& label : labels) {
        auto* item =
            new QListWidgetItem(QObject::tr("Label %1 (%L2 px)").arg(qt(label.name)).arg(label.pixels), list);
        item->setCheckState(Qt::Checked);
        if (label.name.starts_with('#'))
            item->setData(Qt::DecorationRole, QColor(qt(label.name)));
    }
    const auto ticked = [&] {
        std::vector<LabelValue> values;
        for (int row = 0; row < list->count(); ++row) {
            if (list->item(row)->checkState() == Qt::Checked)
                values.push_back(labels[row].value);
        }
        return values;
    };

    auto* buttons = new QDialogButtonBox(QDialogButtonBox::Ok | QDialogButtonBox::Cancel);
    QPushButton* accept = buttons->button(QDialogButtonBox::Ok);
    accept->setText(QObject::tr("&Import"));
    accept->setObjectName("Import");

    QObject::connect(list, &QListWidget::itemChanged, accept, [&] { accept->setEnabled(!ticked().empty()); });
    for (const auto& [text, state] :
         {std::pair(QObject::tr("All"), Qt::Checked), {QObject::tr("None"), Qt::Unchecked}}) {
        QPushButton* button = buttons->addButton(text, QDialogButtonBox::ResetRole);
        button->setObjectName(text);
        button->setAutoDefault(false);
        QObject::connect(button, &QPushButton::clicked, list, [list, accept, state = state] {
            const QSignalBlocker quiet(list);
            for (int row = 0; row < list->count(); ++row)
                list->item(row)->setCheckState(state);
            accept->setEnabled(state == Qt::Checked);
        });
    }
    QObject::connect(buttons, &QDialogButtonBox::accepted, &dialog, &QDialog::accept);
    QObject::connect(buttons, &QDialogButtonBox::rejected, &dialog, &QDialog::reject);

    auto* layout = new QVBoxLayout(&dialog);
    layout->addWidget(
        hintLabel(QObject::tr("%1 is a label map. Tick the labels that are missing.").arg(name)));
    layout->addWidget(list);
    layout->addWidget(buttons);
    return dialog.exec() == QDialog::Accepted ? std::optional(ticked()) : std::nullopt;
}

} // namespace lacuna::ui

#include "ui/experiments/matrix_dialog.h"

#include "ui/panels/controls.h"

#include <QComboBox>
#include <QDialog>
#include <QDialogButtonBox>
#include <QFormLayout>
#include <QLabel>
#include <QSpinBox>

#include <limits>

namespace lacuna::ui {
namespace {

/// The matrix is made while the window waits.
constexpr int longestSide = 4096;

QString tr(const char* text) {
    return QDialog::tr(text);
}

} // namespace

std::optional<MatrixChoice> askForMatrix(QWidget* parent, const MatrixChoice& suggested) {
    QDialog dialog(parent);
    dialog.setWindowTitle(tr("New Random Matrix"));
    auto* form = new QFormLayout(&dialog);
    const auto addNumber = [form](const QString& label, int lowest, int highest, int value) {
        auto* box = new QSpinBox;
        box->setAccessibleName(label);
        box->setRange(lowest, highest);
        box->setValue(value);
        box->setKeyboardTracking(false);
        form->addRow(label, box);
        return box;
    };
    const MatrixModel& model = suggested.model;
    QSpinBox* rows = addNumber(tr("Rows"), 2, longestSide, model.extent.height);
    QSpinBox* columns = addNumber(tr("Columns"), 2, longestSide, model.extent.width);
    QSpinBox* rank = addNumber(tr("Rank"), 1, longestSide, model.rank);
    QComboBox* factors = choiceList(tr("Factors"), {tr("Gaussian"), tr("Uniform, -0.1 to 0.3")});
    factors->setSizeAdjustPolicy(QComboBox::AdjustToContents);
    factors->setCurrentIndex(static_cast<int>(model.factors));
    form->addRow(tr("Factors"), factors);
    QSpinBox* correlation = addNumber(tr("Correlation"), 0, 99, qRound(100 * model.correlation));
    correlation->setSuffix("%");
    correlation->setToolTip(tr("Between the entries in a row of a Gaussian factor"));
    const QSpinBox* seed =
        addNumber(tr("Seed"), 0, std::numeric_limits<int>::max(), static_cast<int>(suggested.seed));
    QLabel* freedom = hintLabel();
    freedom->setObjectName("freedom");
    form->addRow(freedom);
    auto* buttons = new QDialogButtonBox(QDialogButtonBox::Ok | QDialogButtonBox::Cancel);
    form->addRow(buttons);

    const auto follow = [=] {
        correlation->setEnabled(factors->currentIndex() == static_cast<int>(Factors::Gaussian));
        const double m = rows->value();
        const double n = columns->value();
        rank->setMaximum(static_cast<int>(std::min(m, n)));
        const double share = rank->value() * (m + n - rank->value()) / (m * n);
        freedom->setText(
            tr("Its degrees of freedom are %1% of its entries. No solver recovers it from fewer.")
                .arg(100 * share, 0, 'f', 1));
    };
    follow();
    QObject::connect(factors, &QComboBox::currentIndexChanged, &dialog, follow);
    for (const QSpinBox* box : {rows, columns, rank})
        QObject::connect(box, &QSpinBox::valueChanged, &dialog, follow);
    QObject::connect(buttons, &QDialogButtonBox::accepted, &dialog, &QDialog::accept);
    QObject::connect(buttons, &QDialogButtonBox::rejected, &dialog, &QDialog::reject);
    if (dialog.exec() != QDialog::Accepted)
        return std::nullopt;
    return MatrixChoice{{{columns->value(), rows->value()},
                         rank->value(),
                         static_cast<Factors>(factors->currentIndex()),
                         correlation->isEnabled() ? correlation->value() / 100.0 : 0},
                        static_cast<std::uint64_t>(seed->value())};
}

} // namespace lacuna::ui

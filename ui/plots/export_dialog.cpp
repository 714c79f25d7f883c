#include "ui/plots/export_dialog.h"

#include "ui/support/text.h"

#include <lacuna/support/error.h>

#include <QCheckBox>
#include <QComboBox>
#include <QCoreApplication>
#include <QDialogButtonBox>
#include <QFileDialog>
#include <QFormLayout>
#include <QLabel>
#include <QLineEdit>
#include <QMessageBox>
#include <QPushButton>
#include <QSettings>
#include <QSpinBox>

namespace lacuna::ui {
namespace {

constexpr QSize previewSize(480, 300);
constexpr auto lastFileKey = "figures/lastFile";

QSpinBox* numberBox(const char* name, int lowest, int highest, double value, const QString& unit) {
    auto* box = new QSpinBox;
    box->setObjectName(name);
    box->setRange(lowest, highest);
    box->setValue(qRound(value));
    box->setSuffix(" " + unit);
    return box;
}

QString withFormat(QString path, const QString& format) {
    const QString suffix = QFileInfo(path).suffix();
    if (figureFormats({.latex = "any"}).contains(suffix.toLower()))
        path.chop(suffix.size() + 1);
    return path + "." + format;
}

class ExportDialog : public QDialog {
    Q_DECLARE_TR_FUNCTIONS(ExportDialog)

public:
    ExportDialog(QWidget* parent, Figure figure) : QDialog(parent), figure_(std::move(figure)) {
        setObjectName("exportDialog");
        setWindowTitle(tr("Export Figure"));
        file_->setObjectName("file");
        format_->setObjectName("format");
        title_->setObjectName("title");
        title_->setPlaceholderText(tr("None"));
        problem_->setObjectName("problem");
        for (const QString& format : figureFormats(figure_))
            format_->addItem(format == "tex" ? "LaTeX" : format.toUpper(), format);
        layOut();

        connect(file_, &QLineEdit::textChanged, this, [this](const QString& path) {
            if (const int index = format_->findData(QFileInfo(path).suffix().toLower()); index >= 0)
                format_->setCurrentIndex(index);
        });
        connect(format_, &QComboBox::activated, this,
                [this] { file_->setText(withFormat(file_->text(), format())); });
        connect(format_, &QComboBox::currentIndexChanged, this, &ExportDialog::refresh);
        connect(title_, &QLineEdit::textChanged, this, [this](const QString& title) {
            figure_.title = title;
            refresh();
        });
        caption_->setObjectName("caption");
        caption_->setChecked(true);
        connect(caption_, &QCheckBox::toggled, this, [this, caption = figure_.caption](bool shown) {
            figure_.caption = shown ? caption : QString();
            refresh();
        });
        for (QSpinBox* box : {width_, height_, resolution_})
            connect(box, &QSpinBox::valueChanged, this, &ExportDialog::refresh);

        const QFileInfo last(
            QSettings().value(lastFileKey, QDir::current().filePath("figure.png")).toString());
        const QDir folder = last.dir().exists() ? last.dir() : QDir::current();
        file_->setText(folder.filePath(
            figure_.name + "." + (format_->findData(last.suffix().toLower()) >= 0 ? last.suffix() : "png")));
        file_->selectAll();
        refresh();
    }

    QString path() const {
        const QString typed = file_->text();
        return QFileInfo(typed).suffix().isEmpty() ? withFormat(typed, format()) : typed;
    }

    void accept() override {
        try {
            if (file_->text().isEmpty() || QFileInfo(file_->text()).isDir())
                throw Error(tr("Give the name of a file.").toStdString());
            if (QFileInfo::exists(path()) && !mayReplace())
                return;
            writeFigure(figure_, path());
        } catch (const std::exception& error) {
            problem_->setText(qt(describe(error)));
            problem_->show();
            return;
        }
        QSettings().setValue(lastFileKey, QFileInfo(path()).absoluteFilePath());
        QDialog::accept();
    }

private:
    QString format() const { return format_->currentData().toString(); }

    void layOut() {
        preview_->setFixedSize(previewSize);
        preview_->setAlignment(Qt::AlignCenter);
        preview_->setAccessibleName(tr("Preview"));
        problem_->setWordWrap(true);
        problem_->hide();
        auto* browse = new QPushButton(tr("&Browse…"));
        browse->setAutoDefault(false);
        connect(browse, &QPushButton::clicked, this, &ExportDialog::browse);
        auto* buttons = new QDialogButtonBox(QDialogButtonBox::Save | QDialogButtonBox::Cancel);
        connect(buttons, &QDialogButtonBox::accepted, this, &QDialog::accept);
        connect(buttons, &QDialogButtonBox::rejected, this, &QDialog::reject);

        auto* form = new QFormLayout(this);
        form->setSizeConstraint(QLayout::SetFixedSize);
        form->addRow(preview_);
        const auto addPair = [form](const QString& text, QWidget* field, QWidget* beside, int stretch) {
            auto* label = new QLabel(text);
            label->setBuddy(field);
            auto* row = new QHBoxLayout;
            row->addWidget(field, 1);
            row->addWidget(beside, stretch);
            form->addRow(label, row);
        };
        addPair(tr("&File"), file_, browse, 0);
        form->addRow(tr("F&ormat"), format_);
        form->addRow(tr("&Title"), title_);
        form->setRowVisible(title_, figure_.title.has_value());
        form->addRow(QString(), caption_);
        form->setRowVisible(caption_, !figure_.caption.isEmpty());
        form->addRow(tr("&Width"), width_);
        form->addRow(tr("&Height"), height_);
        addPair(tr("&Resolution"), resolution_, pixels_, 1);
        form->addRow(problem_);
        form->addRow(buttons);
    }

    void browse() {
        const QString chosen = QFileDialog::getSaveFileName(
            this, windowTitle(), path(), tr("Figures (*.%1)").arg(figureFormats(figure_).join(" *.")),
            nullptr, QFileDialog::DontConfirmOverwrite);
        if (!chosen.isEmpty())
            file_->setText(chosen);
    }

    bool mayReplace() {
        QMessageBox question(QMessageBox::Question, windowTitle(), tr("%1 exists. Replace it?").arg(path()),
                             QMessageBox::Yes | QMessageBox::No, this);
        question.setTextFormat(Qt::PlainText);
        question.setDefaultButton(QMessageBox::No);
        return question.exec() == QMessageBox::Yes;
    }

    void refresh() {
        figure_.page = {QSizeF(width_->value(), height_->value()), resolution_->value()};
        for (QWidget* field : std::initializer_list<QWidget*>{title_, caption_, width_, height_})
            field->setEnabled(format() != "csv" && format() != "tex");
        resolution_->setEnabled(format() == "png");
        const QSize pixels = figure_.page.pixels();
        pixels_->setText(format() == "png" ? tr("%1 × %2 pixels").arg(pixels.width()).arg(pixels.height())
                                           : "");
        const double ratio = devicePixelRatioF();
        QImage image = renderFigure(figure_, pixels.scaled(previewSize * ratio, Qt::KeepAspectRatio));
        image.setDevicePixelRatio(ratio);
        preview_->setPixmap(QPixmap::fromImage(image));
    }

    Figure figure_;
    QLabel* preview_ = new QLabel;
    QLineEdit* file_ = new QLineEdit;
    QLineEdit* title_ = new QLineEdit(figure_.title.value_or(""));
    QCheckBox* caption_ = new QCheckBox(tr("With its &caption"));
    QComboBox* format_ = new QComboBox;
    QSpinBox* width_ = numberBox("width", 40, 400, figure_.page.millimetres.width(), "mm");
    QSpinBox* height_ = numberBox("height", 30, 400, figure_.page.millimetres.height(), "mm");
    QSpinBox* resolution_ = numberBox("resolution", 72, 600, figure_.page.dotsPerInch, "dpi");
    QLabel* pixels_ = plainLabel();
    QLabel* problem_ = plainLabel();
};

} // namespace

void askToExport(QWidget* parent, Figure figure, const std::function<void(const QString&)>& done) {
    auto* dialog = new ExportDialog(parent, std::move(figure));
    dialog->setAttribute(Qt::WA_DeleteOnClose);
    QObject::connect(dialog, &QDialog::accepted, parent,
                     [dialog, done] { done(ExportDialog::tr("Exported %1").arg(dialog->path())); });
    dialog->open();
}

} // namespace lacuna::ui

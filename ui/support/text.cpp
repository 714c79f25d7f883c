#include "ui/support/text.h"

#include <QFile>
#include <QLabel>
#include <QRegularExpression>

#include <cmath>

namespace lacuna::ui {

QString qt(std::string_view text) {
    return QString::fromUtf8(text.data(), static_cast<qsizetype>(text.size()));
}

std::filesystem::path toPath(const QString& name) {
    namespace fs = std::filesystem;
    fs::path given = QFile::encodeName(name).toStdString();
    if (!name.contains(QChar::ReplacementCharacter))
        return given;
    // Qt has replaced the bytes that are not UTF-8, so the folders must say what they were.
    fs::path found;
    for (const fs::path& part : given) {
        std::error_code ignored;
        std::vector<fs::path> matches;
        for (const fs::directory_entry& entry :
             fs::directory_iterator(found.empty() ? "." : found, ignored)) {
            if (qt(entry.path().filename().string()) == qt(part.string()))
                matches.push_back(entry.path().filename());
        }
        found /= matches.size() == 1 ? matches[0] : part;
    }
    return found;
}

QString capitalised(QString text) {
    const QString first = text.section(' ', 0, 0);
    if (!text.isEmpty() && !first.contains('.') && !first.contains('/') && !first.contains(':'))
        text[0] = text[0].toUpper();
    return text;
}

std::string controlFor(Setting setting) {
    const auto named = [](const QString& name) { return name.toStdString(); };
    switch (setting) {
    case Setting::RawLayout:
        return named(QObject::tr("File > Open Raw Data"));
    case Setting::Frame:
        return named(QObject::tr("the Frame box"));
    case Setting::AllFrames:
        return named(QObject::tr("Run > Restore All Frames"));
    case Setting::Slice:
        return named(QObject::tr("Restore, not Restore Whole Volume"));
    case Setting::Gray:
        return named(QObject::tr("Convert to gray"));
    case Setting::FolderFormat:
        return named(QObject::tr("the file type DICOM"));
    case Setting::Overwrite:
        return named(QObject::tr("the save dialog asks"));
    case Setting::MaskLabels:
        return named(QObject::tr("Mask > Import Mask"));
    case Setting::InvertMask:
        return named(QObject::tr("Mask > Invert Mask"));
    case Setting::KeepTransparent:
        return named(QObject::tr("turning off Fill transparent pixels"));
    case Setting::Range:
        return named(QObject::tr("Value range"));
    case Setting::Sensitivity:
        return named(QObject::tr("Sensitivity"));
    case Setting::PatientDetails:
        return named(QObject::tr("Copy patient details to DICOM"));
    }
    return {};
}

QString sentences(const std::vector<std::string>& remarks) {
    // A remark may end on the parameter that was chosen, as one would type it. The window has a control for
    // that.
    static const QRegularExpression typed(R"( \([a-z-]+=\w+\)$)");
    QStringList lines;
    for (const std::string& remark : remarks)
        lines << capitalised(qt(remark).remove(typed));
    return lines.join('\n');
}

QString withSymbols(QString text) {
    static const auto letters = [] {
        std::vector<std::pair<QRegularExpression, QString>> all;
        for (const auto& [name, letter] : {std::pair{"lambda", "λ"},
                                           {"mu", "μ"},
                                           {"nu", "ν"},
                                           {"tau", "τ"},
                                           {"epsilon", "ε"},
                                           {"sqrt", "√"}})
            all.emplace_back(QString("(?<![A-Za-z])%1(?![A-Za-z])").arg(name), letter);
        return all;
    }();
    for (const auto& [name, letter] : letters)
        text.replace(name, letter);
    return text;
}

QString percent(double share) {
    const bool tiny = share > 0 && share < 1e-4;
    return tiny ? "under 0.01%" : QString::number(100 * share, 'f', share > 0 && share < 0.01 ? 2 : 1) + '%';
}

QLabel* plainLabel(const QString& text) {
    auto* label = new QLabel;
    label->setTextFormat(Qt::PlainText);
    label->setText(text);
    return label;
}

QString plainTip(const QString& text) {
    return "<p>" + text.toHtmlEscaped().replace('\n', "<br>") + "</p>";
}

QString timeLeft(double seconds, double share) {
    if (seconds < 2 || share < 0.01)
        return {};
    const double left = seconds * (1 - share) / share;
    return left < 90 ? QObject::tr(", about %1 s left").arg(5 * std::max(std::ceil(left / 5), 1.0))
                     : QObject::tr(", about %1 min left").arg(std::round(left / 60));
}

} // namespace lacuna::ui

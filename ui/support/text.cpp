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
    return QFile::encodeName(name).toStdString();
}

QString capitalised(QString text) {
    const QString first = text.section(' ', 0, 0);
    if (!text.isEmpty() && !first.contains('.') && !first.contains('/') && !first.contains(':'))
        text[0] = text[0].toUpper();
    return text;
}

QString inWindowTerms(QString message) {
    static const std::array<std::pair<const char*, const char*>, 9> terms = {
        {{"(--raw)", "(File > Open Raw Data)"},
         {"(--frame picks", "(the Frame box picks"},
         {"--frame all", "Run > Restore All Frames"},
         {"(--frame)", "(the Frame box)"},
         {"use --invert-mask", "use Mask > Invert Mask"},
         {" (--mask-label picks some)", ""},
         {"(--transparent keep leaves them alone)", "(for a cut-out, turn off Fill transparent pixels)"},
         {"(--range sets", "(Value range sets"},
         {"--patient-details", "Copy patient details"}}};
    for (const auto& [option, control] : terms)
        message.replace(option, QObject::tr(control));
    return message;
}

QString sentences(const std::vector<std::string>& remarks) {
    QStringList lines;
    for (const std::string& remark : remarks)
        lines << capitalised(inWindowTerms(qt(remark)));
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

#pragma once

#include <lacuna/support/setting.h>

#include <QString>

#include <filesystem>
#include <string_view>
#include <vector>

class QLabel;

namespace lacuna::ui {

/// The UTF-8 text of the core as a Qt string.
QString qt(std::string_view text);

std::filesystem::path toPath(const QString& name);

/// The core's messages start in lower case, to follow a program's name. A file name keeps its case.
QString capitalised(QString text);

/// The control that stands for a setting in the core's errors and notes.
std::string controlFor(Setting setting);

/// The core's one-line remarks as sentences, a line each.
QString sentences(const std::vector<std::string>& remarks);

/// The text with words such as "nu" and "sqrt", as the command line spells them, turned into their symbols.
QString withSymbols(QString text);

/// Such as "12.5%", with enough digits that a small share does not read as none.
QString percent(double share);

/// A label that never reads its text as markup.
QLabel* plainLabel(const QString& text = {});

/// A tooltip that wraps and shows `text` as it is, whatever markup it holds.
QString plainTip(const QString& text);

/// ", about 20 s left" for work of which `share` took `seconds`. Empty while it is too early to tell.
QString timeLeft(double seconds, double share);

} // namespace lacuna::ui

#pragma once

#include <QString>

#include <filesystem>
#include <string_view>

class QLabel;

namespace lacuna::ui {

/// The UTF-8 text of the core as a Qt string.
QString qt(std::string_view text);

std::filesystem::path toPath(const QString& name);
QString fromPath(const std::filesystem::path& path);

/// A label that never reads its text as markup.
QLabel* plainLabel(const QString& text = {});

/// A tooltip that wraps and shows `text` as it is, whatever markup it holds.
QString plainTip(const QString& text);

} // namespace lacuna::ui

#include "ui/support/files.h"

#include "ui/support/text.h"

#include <QRegularExpression>
#include <QStringList>

namespace lacuna::ui {

namespace fs = std::filesystem;

FileStamp stampOf(const QString& path) {
    std::error_code ignored;
    return exists(path)
               ? FileStamp{fs::last_write_time(toPath(path), ignored), fs::file_size(toPath(path), ignored)}
               : FileStamp();
}

bool exists(const QString& path) {
    std::error_code ignored;
    return fs::exists(toPath(path), ignored);
}

bool isSameFile(const QString& one, const QString& other) {
    std::error_code ignored;
    return fs::equivalent(toPath(one), toPath(other), ignored);
}

QStringList filesBeside(const QString& path) {
    QStringList paths;
    std::error_code ignored;
    for (const fs::directory_entry& entry : fs::directory_iterator(toPath(path).parent_path(), ignored)) {
        if (entry.is_regular_file(ignored) && !entry.path().filename().string().starts_with('.'))
            paths << qt(entry.path().string());
    }
    // QCollator's numeric mode depends on the locale and on how Qt was built.
    const auto keyOf = [](const QString& name) {
        static const QRegularExpression number("[0-9]+");
        QString key = name.toCaseFolded();
        QRegularExpressionMatch match;
        for (qsizetype from = 0; (match = number.match(key, from)).hasMatch();) {
            const QString padded = match.captured().rightJustified(20, '0');
            key.replace(match.capturedStart(), match.capturedLength(), padded);
            from = match.capturedStart() + padded.size();
        }
        return std::pair(key, name);
    };
    std::vector<std::pair<QString, QString>> keyed(paths.size());
    std::transform(paths.begin(), paths.end(), keyed.begin(), keyOf);
    std::ranges::sort(keyed);
    std::ranges::transform(keyed, paths.begin(), &std::pair<QString, QString>::second);
    return paths;
}

} // namespace lacuna::ui

#include "ui/support/files.h"

#include "ui/support/text.h"

#include <QCollator>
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
    // The C locale has no numeric order.
    QCollator order(QLocale() == QLocale::c() ? QLocale(QLocale::English) : QLocale());
    order.setNumericMode(true);
    std::sort(paths.begin(), paths.end(), order);
    return paths;
}

} // namespace lacuna::ui

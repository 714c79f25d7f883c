#pragma once

#include <QString>

#include <filesystem>

// These also serve for names that are not UTF-8, which Qt's own classes cannot reach.

namespace lacuna::ui {

/// Tells whether a file has changed. A file that is not there has the default one.
struct FileStamp {
    std::filesystem::file_time_type modified;
    std::uintmax_t size = 0;

    bool operator==(const FileStamp&) const = default;
};

FileStamp stampOf(const QString& path);
bool exists(const QString& path);
bool isSameFile(const QString& one, const QString& other);

/// The paths of the files beside this one, and its own, in the order of a file manager.
QStringList filesBeside(const QString& path);

} // namespace lacuna::ui

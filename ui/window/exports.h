#pragma once

#include "ui/window/writer.h"

namespace lacuna::ui {

/// The commands that hand out what led to the result: as files, or through the clipboard.
class Exports : public QObject {
public:
    Exports(const Workbench& bench, Writer& writer);

private:
    void enableCommands();
    void exportScene(bool mask);
    void exportFactors();
    void exportSparsePart();
    void exportNoiseMap();
    void exportText(const QAction& command, const QString& ending, const QString& filter,
                    std::function<std::string()> text);
    void copyImage();
    void copyCommand();

    Workbench bench_;
    Writer& writer_;
    JobQueue copier_;
};

} // namespace lacuna::ui

#pragma once

#include "ui/panels/scan_section.h"
#include "ui/window/exports.h"
#include "ui/window/opener.h"
#include "ui/window/viewer.h"

#include <QMainWindow>

class QSplitter;

namespace lacuna::ui {

/// Puts the parts of the window together.
class MainWindow : public QMainWindow {
public:
    MainWindow();
    ~MainWindow() override;

    /// Call it once the window shows. See Opener::start().
    void start(const QString& path = {}) { opener_.start(path); }

    const Workbench& bench() const { return bench_; }
    /// Whether a file is being read or written.
    bool isTransferring() const { return opener_.busy() || writer_.busy() || scan_->busy(); }

protected:
    void closeEvent(QCloseEvent* event) override;
    void dragEnterEvent(QDragEnterEvent* event) override;
    void dropEvent(QDropEvent* event) override;

private:
    QWidget* sidePanel();
    void connectCommands();
    void restoreLayout();
    void showStatus();
    void fitRows();

    Document document_;
    RunScheduler scheduler_{document_};
    MaskEditor editor_{document_};
    Proposal proposal_{document_};
    Actions actions_{this};
    Canvas* canvas_ = new Canvas(this);
    Workbench bench_{
        document_, scheduler_, actions_, *canvas_, *new Banner(canvas_), {new Canvas(this), new Canvas(this)},
        editor_,   proposal_};
    Writer writer_{bench_};
    ProjectKeeper keeper_{bench_, writer_};
    Opener opener_{bench_, keeper_};
    Exports exports_{bench_, writer_};

    Viewer viewer_{bench_};
    QSplitter* rows_;
    QWidget* side_ = nullptr;
    ScanSection* scan_ = nullptr;
    /// Whether the user has chosen how the pictures and the plots share the height.
    bool rowsChosen_ = false;
};

} // namespace lacuna::ui

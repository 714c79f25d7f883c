#pragma once

#include "ui/panels/workbench.h"

namespace lacuna::ui {

/// Keeps the canvas showing the scene and its result, and carries out the commands of the view. It picks the
/// workspace that fits the work, and each remembers its own layout.
class Viewer : public QObject {
public:
    explicit Viewer(const Workbench& bench);

protected:
    bool eventFilter(QObject* watched, QEvent* event) override;

private:
    void connectCommands();
    void follow(Document::Change change);
    void fitAll();
    void setPeeking(bool peeking);
    void clearForResult(bool present);
    void feed();
    void uncover(const QPointF& position);
    void pick(std::optional<Point> pixel);
    void enterWorkspace();
    void applyLayout();

    Workbench bench_;
    /// The group of settings of the present workspace.
    QString mode_;
    Workspace fitting_ = Workspace::Photo;
    bool hasResult_ = false;
    MaskPtr mask_;
    MaskPtr sourceArea_;
};

} // namespace lacuna::ui

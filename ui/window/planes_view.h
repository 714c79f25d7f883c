#pragma once

#include "ui/panels/workbench.h"

namespace lacuna::ui {

/// The canvas, and beside it the two other planes of a volume. All three pass through the crosshair.
class PlanesView : public QWidget {
public:
    explicit PlanesView(const Workbench& bench);

private:
    void connectCanvas(Canvas& canvas);
    void feed();

    Workbench bench_;
    QWidget* others_;
};

/// The slice's name, its edges' letters, the crosshair and the group under it, as far as they are to show.
void addVolumeMarks(Canvas::Content& content, const Workbench& bench, SlicePlace slice);

} // namespace lacuna::ui

#pragma once

#include "ui/canvas/canvas.h"
#include "ui/model/document/mask_editor.h"
#include "ui/model/document/proposal.h"
#include "ui/model/running/run_scheduler.h"
#include "ui/panels/actions.h"
#include "ui/panels/banner.h"

#include <QActionGroup>

namespace lacuna::ui {

/// What every part of the window works with.
struct Workbench {
    Document& document;
    RunScheduler& scheduler;
    Actions& actions;
    Canvas& canvas;
    Banner& banner;
    /// They show the two other planes of a volume.
    std::array<Canvas*, 2> otherPlanes;
    MaskEditor& editor;
    Proposal& proposal;

    bool showsRemoved() const {
        return actions.showRemoved->isChecked() && document.recipe().denoise.mode != Denoise::Mode::Off;
    }
    std::array<Canvas*, 3> canvases() const { return {&canvas, otherPlanes[0], otherPlanes[1]}; }

    /// Calls `follow` whenever another workspace is chosen.
    void onWorkspace(const QObject* receiver, std::function<void()> follow) const {
        QObject::connect(actions.workspaces, &QActionGroup::triggered, receiver, std::move(follow));
    }

    /// Has `receiver` carry out a command. A failure, even for lack of memory, becomes a message.
    void on(const QAction* action, const QObject* receiver, std::function<void()> command) const {
        QObject::connect(action, &QAction::triggered, receiver,
                         [shown = &banner, command = std::move(command)] { shown->attempt(command); });
    }
};

} // namespace lacuna::ui

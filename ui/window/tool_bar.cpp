#include "ui/window/tool_bar.h"

#include "ui/panels/controls.h"

#include <QLayout>
#include <QMainWindow>
#include <QToolBar>
#include <QToolButton>

namespace lacuna::ui {
namespace {

using enum Workspace;
using Workspaces = std::vector<Workspace>;

class ToolBar : public QToolBar {
public:
    explicit ToolBar(const Workbench& bench) : QToolBar(tr("Tools")), actions_(bench.actions) {
        const Actions& a = actions_;
        setMovable(false);
        toggleViewAction()->setVisible(false);
        layout()->setContentsMargins(6, 3, 6, 4);
        layout()->setSpacing(2);
        add({a.open}, all_, all_);
        addSeparator();
        addSwitch();
        addSeparator();
        add({a.undo, a.redo}, all_);
        addSeparator();
        add({a.pan}, all_);
        add({a.brush, a.eraser}, all_, {Photo, Scan});
        add({a.smartBrush}, {Photo}, {Photo});
        add({a.rectangle}, {Scan, Study});
        add({a.lasso, a.wand, a.sourceBrush}, {Photo, Scan}, {Photo});
        add({a.polygon, a.byValue}, {Scan});
        auto* gap = new QWidget;
        gap->setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Preferred);
        addWidget(gap);
        a.simulate->setIconText(tr("Simulate"));
        add({a.previousPicture, a.nextPicture}, {Photo});
        add({a.simulate}, {Study}, {Study});
        add({a.analysis}, {Scan, Study}, all_);
        add({a.threePlanes, a.showResult, a.showSplit, a.showPanes}, {Scan, Study});
        addSeparator();
        add({a.fit, a.actualSize}, all_);
        bench.onWorkspace(this, [this] { follow(); });
        follow();
    }

protected:
    void resizeEvent(QResizeEvent* event) override {
        QToolBar::resizeEvent(event);
        follow();
    }

private:
    struct Tool {
        QAction* place;
        QToolButton* button;
        Workspaces shown;
        Workspaces named;
    };

    void add(std::initializer_list<QAction*> group, const Workspaces& shown, const Workspaces& named = {}) {
        for (QAction* action : group) {
            QToolButton* button = actionButton(action);
            button->setFocusPolicy(Qt::TabFocus);
            tools_.push_back({addWidget(button), button, shown, named});
        }
    }

    void addSwitch() {
        for (QAction* action : actions_.workspaces->actions()) {
            QToolButton* button = wideButton(action, action->iconText());
            button->setSizePolicy(QSizePolicy::Fixed, QSizePolicy::Fixed);
            button->setFixedWidth(fontMetrics().horizontalAdvance(tr("Photo")) + 26);
            addWidget(button);
        }
    }

    void follow() {
        const Workspace workspace = actions_.workspace();
        // In a narrower bar, the names would be cut short.
        const bool roomy = width() >= 135 * fontMetrics().horizontalAdvance('0');
        for (const Tool& tool : tools_) {
            tool.place->setVisible(std::ranges::count(tool.shown, workspace) > 0);
            tool.button->setToolButtonStyle(roomy && std::ranges::count(tool.named, workspace) > 0
                                                ? Qt::ToolButtonTextBesideIcon
                                                : Qt::ToolButtonIconOnly);
        }
    }

    const Workspaces all_{Photo, Scan, Study};
    const Actions& actions_;
    std::vector<Tool> tools_;
};

} // namespace

void addToolBar(QMainWindow& window, const Workbench& bench) {
    window.addToolBar(new ToolBar(bench));
}

} // namespace lacuna::ui

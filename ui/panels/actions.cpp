#include "ui/panels/actions.h"

#include "ui/support/icons.h"

#include <QActionGroup>
#include <QWidget>

namespace lacuna::ui {

Actions::Actions(QWidget* window)
    : window_(window), tools(new QActionGroup(window)), layouts(new QActionGroup(window)),
      workspaces(new QActionGroup(window)) {
    for (QAction* workspace : {photo, scan, study})
        workspaces->addAction(workspace);
    photo->setChecked(true);
    for (QAction* tool :
         {pan, brush, smartBrush, eraser, rectangle, lasso, polygon, wand, byValue, sourceBrush})
        tools->addAction(tool);
    for (QAction* layout : {showResult, showSplit, showPanes})
        layouts->addAction(layout);
    overlay->setChecked(true);
    outliers->setChecked(true);
    peek->setAutoRepeat(false);
}

Workspace Actions::workspace() const {
    return photo->isChecked() ? Workspace::Photo : scan->isChecked() ? Workspace::Scan : Workspace::Study;
}

void Actions::setWorkspace(Workspace workspace) const {
    if (QAction* action = workspaces->actions().at(static_cast<int>(workspace)); !action->isChecked())
        action->trigger();
}

QString Actions::plainText(const QAction& action) {
    return action.text().remove('&').remove(u'…');
}

QList<QAction*> Actions::needingAnImage() const {
    return {loadReference, saveProject, saveProjectAs, loadRecipe,   saveRecipe, exportDamaged, copyCommand,
            markSaturated, markDead,    growMask,      invertMask,   clearMask,  importMask,    exportMask,
            simulate,      shrinkMask,  findDamage,    importSource, lesions};
}

QAction* Actions::add(const char* text, const char* keys, const char* iconName, const char* tip) {
    auto* action = new QAction(QObject::tr(text), window_);
    const QString name = plainText(*action);
    action->setObjectName(name);
    action->setIconText(name);
    QString help = *tip != 0 ? QObject::tr(tip) : name;
    if (*keys != 0) {
        action->setShortcuts(QKeySequence::listFromString(keys));
        help += " (" + action->shortcut().toString(QKeySequence::NativeText) + ')';
    }
    action->setToolTip(help);
    if (*iconName != 0)
        action->setIcon(icon(iconName));
    window_->addAction(action);
    return action;
}

QAction* Actions::toggle(const char* text, const char* keys, const char* iconName, const char* tip) {
    QAction* action = add(text, keys, iconName, tip);
    action->setCheckable(true);
    action->setAutoRepeat(false);
    action->setIconVisibleInMenu(false);
    return action;
}

} // namespace lacuna::ui

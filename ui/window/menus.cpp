#include "ui/window/menus.h"

#include "ui/compare/compare_panel.h"
#include "ui/panels/controls.h"
#include "ui/plots/plots_panel.h"
#include "ui/window/analysis_tabs.h"
#include "ui/window/appearance.h"
#include "ui/window/file_dialogs.h"

#include <QActionGroup>
#include <QDir>
#include <QMainWindow>
#include <QMenuBar>

namespace lacuna::ui {
namespace {

using Open = std::function<void(const QString&)>;

/// A null entry is a separator.
QMenu* menuOf(QWidget* parent, const char* title, std::initializer_list<QAction*> entries) {
    auto* menu = new QMenu(QObject::tr(title), parent);
    for (QAction* entry : entries) {
        if (entry != nullptr)
            menu->addAction(entry);
        else
            menu->addSeparator();
    }
    return menu;
}

QAction* recentMenu(QWidget* parent, const Open& open) {
    QMenu* menu = menuOf(parent, "Open &Recent", {});
    QObject::connect(menu, &QMenu::aboutToShow, menu, [menu, open] {
        menu->clear();
        const QStringList paths = recentFiles();
        for (const QString& path : paths) {
            const QString shown = menu->fontMetrics().elidedText(path, Qt::ElideMiddle, 520);
            menu->addAction(QString(shown).replace('&', "&&").replace('\t', ' '), menu,
                            [open, path] { open(path); });
        }
        menu->addSeparator();
        menu->addAction(QObject::tr("&Clear the List"), clearRecentFiles)->setEnabled(!paths.isEmpty());
    });
    return menu->menuAction();
}

QAction* sampleMenu(QWidget* parent, const Open& open) {
    QMenu* menu = menuOf(parent, "Open Sa&mple", {});
    for (const Sample& sample : samples())
        menu->addAction(sample.title, menu, [open, path = sample.path] { open(path); });
    return menu->menuAction();
}

QAction* appearanceMenu(QWidget* parent) {
    QMenu* menu = menuOf(parent, "App&earance", {});
    auto* group = new QActionGroup(menu);
    for (const QString& text :
         {QObject::tr("As the &Desktop"), QObject::tr("&Light"), QObject::tr("Dar&k")}) {
        const auto appearance = static_cast<Appearance>(group->actions().size());
        QAction* entry = group->addAction(menu->addAction(text, [appearance] { setAppearance(appearance); }));
        entry->setCheckable(true);
        entry->setChecked(appearance == savedAppearance());
    }
    return menu->menuAction();
}

} // namespace

void addMenus(QMainWindow& window, const Actions& a, const AnalysisTabs& analysis, QMenu* experiments,
              const Open& open) {
    QMenuBar* bar = window.menuBar();
    QMenu* exports =
        menuOf(bar, "&Export",
               {a.exportMask, a.exportDamaged, a.exportTrace, a.exportReport, a.exportFactors, a.exportSparse,
                a.exportNoise, nullptr, analysis.plots().exportMenu()->menuAction(),
                analysis.comparison().exportFigureAction()});
    bar->addMenu(menuOf(bar, "&File",
                        {a.open,
                         a.openFolder,
                         a.openRaw,
                         recentMenu(bar, open),
                         sampleMenu(bar, open),
                         a.previousPicture,
                         a.nextPicture,
                         nullptr,
                         a.loadReference,
                         a.removeReference,
                         nullptr,
                         a.saveResult,
                         exports->menuAction(),
                         nullptr,
                         a.saveProject,
                         a.saveProjectAs,
                         nullptr,
                         a.loadRecipe,
                         a.saveRecipe,
                         nullptr,
                         a.quit}));
    bar->addMenu(menuOf(bar, "&Edit", {a.undo, a.redo, nullptr, a.copy, a.paste, nullptr, a.copyCommand}));
    QMenu* review = menuOf(
        bar, "Fou&nd Damage",
        {a.nextMark, a.previousMark, a.toggleMark, a.limitMarks, nullptr, a.acceptMarks, a.dismissMarks});
    bar->addMenu(menuOf(bar, "&Mask", {a.findDamage,    review->menuAction(),
                                       nullptr,         a.pan,
                                       a.brush,         a.smartBrush,
                                       a.eraser,        a.rectangle,
                                       a.lasso,         a.polygon,
                                       a.wand,          a.byValue,
                                       nullptr,         a.smallerBrush,
                                       a.largerBrush,   nullptr,
                                       a.markSaturated, a.markDead,
                                       a.markSlice,     a.growMask,
                                       a.shrinkMask,    a.invertMask,
                                       a.clearMask,     nullptr,
                                       a.lesions,       a.findDropouts,
                                       a.sharedMask,    nullptr,
                                       a.sourceBrush,   a.importSource,
                                       a.clearSource,   nullptr,
                                       a.importMask,    a.exportMask,
                                       a.overlay,       a.outline}));
    bar->addMenu(menuOf(bar, "&Run",
                        {a.restore, a.autoRestore, a.restoreVolume, a.restoreFrames, a.pause, a.step, a.stop,
                         nullptr, a.keep, a.pin, a.compareDefault, analysis.comparison().compareAllAction(),
                         nullptr, a.simulate}));
    experiments->insertAction(experiments->actions().front(), a.tryOutliers);
    bar->addMenu(experiments);
    bar->addMenu(menuOf(bar, "&View", {a.photo,         a.scan,
                                       a.study,         nullptr,
                                       a.showResult,    a.showSplit,
                                       a.showPanes,     a.threePlanes,
                                       nullptr,         a.zoomIn,
                                       a.zoomOut,       a.fit,
                                       a.actualSize,    a.automaticWindow,
                                       nullptr,         a.nextSlice,
                                       a.previousSlice, nullptr,
                                       a.outliers,      a.showRemoved,
                                       a.analysis,      appearanceMenu(bar)}));
    bar->addMenu(menuOf(bar, "&Help", {a.shortcuts, a.about}));
}

} // namespace lacuna::ui

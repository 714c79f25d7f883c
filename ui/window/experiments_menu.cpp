#include "ui/window/experiments_menu.h"

#include "ui/experiments/experiment_window.h"
#include "ui/experiments/matrix_dialog.h"
#include "ui/support/text.h"
#include "ui/window/analysis_tabs.h"
#include "ui/window/project_keeper.h"

#include <lacuna/imaging/value_range.h>
#include <lacuna/studies/lessons.h>

#include <QMenu>

namespace lacuna::ui {
namespace {

/// It completes matrices of any rank that it is given, and finds the rank otherwise.
constexpr const char* matrixSolver = "ts1-s2";

/// A matrix that is in no file. The name is for the title, and for the files that are saved from it.
Project workOn(Image matrix, int rank, const Recipe& recipe) {
    const QString name =
        QString("matrix-%1x%2-rank-%3.npy").arg(matrix.height()).arg(matrix.width()).arg(rank);
    Project project = newProject(sourceOf(std::move(matrix)));
    project.source.path = name;
    // Small entries would be taken for a picture from 0 to 1, and show as black.
    project.view.window = dataRange(*project.source.image);
    project.recipe = recipe;
    return project;
}

Project workOn(const MatrixChoice& choice) {
    const auto& [extent, rank, factors, correlation] = choice.model;
    return workOn(randomMatrix(extent, rank, factors, choice.seed, correlation), rank,
                  {.damage = Damage(), .solver = matrixSolver});
}

class ExperimentsMenu : public QMenu {
public:
    ExperimentsMenu(QWidget& window, const Workbench& bench, ProjectKeeper& keeper, AnalysisTabs& analysis)
        : QMenu(tr("E&xperiments"), &window), bench_(bench), keeper_(keeper), analysis_(analysis) {
        setToolTipsVisible(true);
        add(*this, "generate", tr("New Random &Matrix…"), tr("Make a matrix of known rank"),
            [this] { generate(); });
        add(*this, "phaseDiagram", tr("&Phase Diagram"),
            tr("Where recovery succeeds, by true rank and sampling ratio"), [this] { drawPhaseDiagram(); });
        QMenu* lessons = addMenu(tr("&Bounds at Work"));
        for (const Lesson& lesson : allLessons())
            add(*lessons, "lesson-" + qt(lesson.id), withSymbols(qt(lesson.title)),
                withSymbols(qt(lesson.explanation)), [this, &lesson] { teach(lesson); });
        addSeparator();
        QMenu* paper = nullptr;
        for (const Experiment& experiment : allExperiments()) {
            const QString title = qt(experiment.method + " (" + experiment.paper + ")");
            if (paper == nullptr || paper->title() != title)
                paper = addMenu(title);
            add(*paper, qt(experiment.name), qt(experiment.source + ": " + experiment.title),
                qt(experiment.description), [this, &experiment] { rerun(experiment); });
        }
    }

private:
    void add(QMenu& menu, const QString& name, const QString& text, const QString& help,
             std::function<void()> command) {
        QAction* action = menu.addAction(text);
        action->setObjectName(name);
        action->setToolTip(plainTip(help));
        menu.setToolTipsVisible(true);
        bench_.on(action, this, std::move(command));
    }

    void open(const Project& project, const std::function<void()>& then) {
        const Document& document = bench_.document;
        const bool onPreset = document.project().source.image == preset_.lock() && !document.isModified() &&
                              document.projectPath().isEmpty();
        if (!onPreset && !keeper_.mayDiscard([=, this] { open(project, then); }))
            return;
        bench_.banner.dismiss();
        bench_.document.open(project);
        then();
    }

    void generate() {
        const std::optional<MatrixChoice> choice = askForMatrix(parentWidget(), lastMatrix_);
        if (!choice)
            return;
        lastMatrix_ = *choice;
        open(workOn(*choice), [this] { analysis_.showPlots(true); });
    }

    void drawPhaseDiagram() {
        constexpr int highestRank = 24;
        open(workOn({{{60, 60}, highestRank}}), [this] {
            analysis_.runPhaseDiagram({{{"keep", 0.2, 0.9, 8}, {trueRankAxis, 3, highestRank, 8}}});
        });
    }

    void teach(const Lesson& lesson) {
        open(workOn(lessonInput(lesson), lesson.rank, lesson.recipe), [this, &lesson] {
            analysis_.showPlots(true);
            preset_ = bench_.document.project().source.image;
            bench_.scheduler.restore();
            bench_.banner.showNote(withSymbols(qt(lesson.explanation)));
        });
    }

    void rerun(const Experiment& experiment) {
        if (results_ == nullptr)
            results_ = new ExperimentWindow(parentWidget());
        results_->run(experiment);
    }

    Workbench bench_;
    ProjectKeeper& keeper_;
    AnalysisTabs& analysis_;
    MatrixChoice lastMatrix_{{{200, 200}, 10}};
    /// The last preset's matrix. While nothing is changed, its result is one click away and no loss.
    std::weak_ptr<const Image> preset_;
    ExperimentWindow* results_ = nullptr;
};

} // namespace

QMenu* experimentsMenu(QWidget& window, const Workbench& bench, ProjectKeeper& keeper,
                       AnalysisTabs& analysis) {
    return new ExperimentsMenu(window, bench, keeper, analysis);
}

} // namespace lacuna::ui

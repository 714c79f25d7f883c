#include "tests/support/marks.h"
#include "tests/support/pictures.h"
#include "tests/support/volumes.h"

#include <lacuna/pipeline/registry.h>
#include <lacuna/pipeline/report.h>
#include <lacuna/pipeline/run.h>
#include <lacuna/support/error.h>
#include <lacuna/support/parallel.h>

#include <QDir>
#include <QJsonArray>
#include <QJsonDocument>
#include <QJsonObject>
#include <QTest>

using namespace lacuna;
using namespace lacuna::test;
using Fill = Stages::Fill;
using Denoising = Stages::Denoising;

namespace {

template <class T>
std::shared_ptr<const T> share(T value) {
    return std::make_shared<const T>(std::move(value));
}

FramePlan planOf(const Inputs& inputs, const Recipe& recipe) {
    return makePlan({prepare(inputs, recipe)}, recipe).frames.at(0);
}

ImagePtr head() {
    return share(brainPart(boxAt({70, 90, 0}, {24, 20, 9})));
}

} // namespace

class PlanTest : public QObject {
    Q_OBJECT

private slots:
    /// It comes first, since threads outlive the work that started them.
    void oneThreadStartsNoOther() {
        const auto threads = [] {
            return QDir("/proc/self/task").entryList(QDir::Dirs | QDir::NoDotAndDotDot).size();
        };
        const qsizetype before = threads();
        setThreadCount(1);
        const Inputs inputs{share(enlarged(samplePart("camera.png", {}, {300, 300}), 3))};
        restore(inputs, {.damage = Damage{.keep = 0.99}, .solver = "telea", .findDamage = DamageSearch()});
        QCOMPARE(threads(), before);
        setThreadCount(0);
    }

    void theLayoutFollowsTheDataAndTheSolver() {
        const auto layoutOf = [](const Recipe& recipe) { return planOf({head()}, recipe).layout; };
        QVERIFY(layoutOf({Damage()}) == Layout::Volume);
        QVERIFY(layoutOf({Damage(), "spg"}) == Layout::Slices);
        QVERIFY(layoutOf({.damage = Damage(), .parameters = {{"dimensions", "2"}}}) == Layout::Slices);
        QVERIFY(layoutOf({.damage = Damage(), .slice = 4}) == Layout::Slab);
        QVERIFY(layoutOf({.damage = Damage(), .solver = "spg", .slice = 4}) == Layout::Picture);
        const FramePlan idle = planOf({head()}, {.slice = 4});
        QVERIFY(idle.layout == Layout::Picture && idle.idle);
    }

    void aSolverThatIgnoresNoiseSaysSo() {
        const auto saysSo = [](const char* solver) {
            const Recipe recipe{
                .damage = Damage(), .solver = solver, .denoise = {Denoise::Mode::Auto}, .slice = 4};
            return std::ranges::any_of(planOf({head()}, recipe).notes, [](const std::string& note) {
                return note.ends_with("removes no noise");
            });
        };
        QVERIFY(saysSo("telea") && !saysSo("spg"));
    }

    void onlySlicesWithWorkAreParts() {
        Mask mask(head()->extent());
        mask(3, 3, 1) = mask(5, 5, 7) = 1;
        forVoxels({{0, 0, 4}, {24, 20, 5}}, [&](Voxel at) { mask(at) = 1; });
        const FramePlan plan = planOf({head(), share(mask)}, {.solver = "spg"});
        QVERIFY(std::ranges::equal(plan.parts, std::array{1, 7}, {}, &PartPlan::slice));
        QCOMPARE(plan.lostSlices, std::vector{4});
    }

    void theStagesFollowTheHolesAndTheNoise() {
        const Inputs photograph{share(samplePart("camera.png", {150, 60}, {128, 128}))};
        const auto stagesOf = [&](double keep, const char* noise, const char* denoise,
                                  const ParameterValues& values = {}) {
            return planOf(photograph, {.damage = Damage{.keep = keep, .noise = parseNoise(noise)},
                                       .parameters = values,
                                       .denoise = parseDenoise(denoise)})
                .parts.at(0)
                .stages.value();
        };
        QVERIFY(stagesOf(0.5, "none", "off") == Stages({Fill::Sites, Denoising::None}));
        QVERIFY(stagesOf(1, "gaussian:0.002", "0.04") == Stages({Fill::None, Denoising::Groups}));
        QVERIFY(stagesOf(0.95, "gaussian:0.002", "0.04") == Stages({Fill::Regions, Denoising::Groups}));
        QVERIFY(stagesOf(0.5, "gaussian:0.002", "0.04") == Stages({Fill::Joint, Denoising::Groups}));
        QVERIFY(stagesOf(1, "gaussian:0.002", "0.04", {{"p", 0.5}}) ==
                Stages({Fill::Joint, Denoising::None}));
        QVERIFY(stagesOf(1, "grain:0.002,1", "auto") == Stages({Fill::None, Denoising::Guided}));
    }

    void theReportCountsLikeFramesTogether() {
        const Recipe recipe{.quality = Quality::Fast,
                            .parameters = {{"dimensions", "2"}, {"frames", "apart"}}};
        const MaskPtr mask = share(randomMask({24, 20}, 0.8));
        const Series series = prepareSeries({{head(), mask}, {head(), mask}, {head()}}, recipe);
        const QJsonObject report =
            QJsonDocument::fromJson(reportJson(recipe, restoreSeries(series, recipe).overall).c_str())
                .object();
        QCOMPARE(report["stop_criterion"].toString(), "schedule");
        const QJsonArray frames = report["plan"]["frames"].toArray();
        QCOMPARE(frames.size(), 2);
        QCOMPARE(frames[0]["count"].toInt(), 2);
        QCOMPARE(frames[0]["layout"].toString(), "slices");
        QCOMPARE(frames[0]["parts"].toArray(),
                 QJsonArray({QJsonObject{{"count", 9}, {"fill", "sites"}, {"denoising", "none"}}}));
        QCOMPARE(frames[1]["first"].toInt(), 2);
        QVERIFY(frames[1]["parts"].toArray().isEmpty());
    }

    void aSolverRefusesWhatBreaksItsPreconditions() {
        const Image picture = syntheticPicture(20, 10);
        const Mask fitting = randomMask({20, 10}, 0.5);
        const auto solve = [](const SolverSpec& solver, const InverseProblem& problem) {
            solver.solve(problem, resolveParameters(solver), {}, {});
        };
        for (const SolverSpec& solver : solverSpecs()) {
            QVERIFY_THROWS_EXCEPTION(Error, solve(solver, {picture, Mask({10, 10})}));
            QVERIFY_THROWS_EXCEPTION(Error, solve(solver, {picture, Mask({20, 10}, 1)}));
        }
        QVERIFY_THROWS_EXCEPTION(Error, solve(solverSpec("spg"), {*head(), Mask(head()->extent())}));
        QVERIFY_THROWS_EXCEPTION(
            Error, solve(solverSpec("patches"),
                         {.image = picture, .missing = fitting, .stages = Stages{Fill::Joint}}));
    }
};

QTEST_APPLESS_MAIN(PlanTest)
#include "plan_test.moc"

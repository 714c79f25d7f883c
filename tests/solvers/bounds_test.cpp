#include "tests/solvers/examined.h"
#include "tests/support/pictures.h"

#include <lacuna/pipeline/report.h>
#include <lacuna/pipeline/run.h>
#include <lacuna/studies/lessons.h>

#include <QTest>

using namespace lacuna;
using namespace lacuna::test;

namespace {

bool isGuaranteed(const LowerBound& bound) {
    return bound.kind == LowerBound::Kind::Guaranteed;
}

bool keepsItsWord(const IterationRecord& record) {
    return std::ranges::all_of(record.bounds, [&](const LowerBound& bound) {
        return !isGuaranteed(bound) || record.singularValues.empty() ||
               record.singularValues.back() >= bound.value * (1 - 1e-9);
    });
}

Restoration runLesson(const Lesson& lesson) {
    return restore(Inputs{std::make_shared<const Image>(lessonInput(lesson))}, lesson.recipe);
}

} // namespace

class BoundsTest : public QObject {
    Q_OBJECT

private slots:
    // The spectrum is taken from the image, down to rounding.
    void guaranteedBoundsHoldAtTheSolutions() {
        const std::pair<const char*, ParameterValues> runs[] = {{"spg", {{"lambda", 100.0}, {"nu", 1.0}}},
                                                                {"smajor", {{"lambda", 0.1}}},
                                                                {"smajor", {{"lambda", 0.1}, {"rank", 12.0}}},
                                                                {"ts1-s1", {{"a", 0.01}, {"rank", 4.0}}},
                                                                {"irsvm-1", {{"lambda", 0.2}}},
                                                                {"irsvm-2", {{"lambda", 0.2}}},
                                                                {"npg", {{"lambda", 0.2}}}};
        for (const Completion& problem : {noisyProblem(5), sampled(syntheticPicture(64, 48), 0.6)}) {
            for (const auto& [solver, values] : runs) {
                const Solution solution = complete(problem, solver, values);
                const IterationRecord& last = solution.summary.last;
                const linalg::Vector spectrum = Examined(problem, solution).svd.values;
                QVERIFY2(spectrum.size() > 0 && spectrum.size() == last.rank, solver);
                QVERIFY2(
                    (spectrum - linalg::Vector::Map(last.singularValues.data(), spectrum.size())).norm() <
                        1e-8,
                    solver);
                QVERIFY2(isGuaranteed(last.bounds[0]) && last.bounds[0].value > 0, solver);
                QVERIFY2(keepsItsWord(last), solver);
            }
        }
    }

    void noIterateBreaksABoundThatItCallsGuaranteed() {
        const std::pair<const char*, ParameterValues> runs[] = {
            {"spg", {{"lambda", 1e5}, {"nu", 150.0}, {"mu", 1e-3}}},
            {"spg", {{"lambda", 60.0}, {"nu", 1.0}, {"mu", 1e-3}}},
            {"smajor", {}},
            {"smajor", {{"lambda", 1.0}, {"rank", 10.0}}},
            {"ts1-s1", {{"a", 0.01}}},
            {"irsvm-1", {}},
            {"irsvm-1", {{"lambda", 5.0}, {"p", 0.05}}},
            {"irsvm-2", {}},
            {"npg", {}}};
        for (const Completion& problem : {noisyProblem(1), sampled(syntheticPicture(64, 64), 0.6)}) {
            for (auto [solver, values] : runs) {
                values["max-iterations"] = 300.0;
                int broken = 0;
                complete(problem, solver, values, [&](const IterationRecord& record, const CurrentImage&) {
                    broken += keepsItsWord(record) ? 0 : 1;
                });
                QVERIFY2(broken == 0, solver);
            }
        }
    }

    void theReportTellsTheThreeCasesApart() {
        Lesson lesson = allLessons().front();
        const auto says = [&](const char* guaranteed, const char* stoppedShort) {
            const QString report = QString::fromStdString(reportJson(lesson.recipe, runLesson(lesson)));
            return report.contains(QString("\"lower_bound_guaranteed\": %1").arg(guaranteed)) &&
                   report.contains(QString("\"lower_bound_stopped_short\": %1").arg(stoppedShort));
        };
        QVERIFY(says("true", "false"));
        lesson.recipe.parameters["max-iterations"] = 2.0;
        QVERIFY(says("false", "true"));
        lesson.recipe.parameters["lambda"] = 1.0;
        QVERIFY(says("false", "false"));
    }

    void spgSaysWhenItsBoundIsNotProven() {
        // There are 50^2 known entries.
        const Completion problem = gaussianProblem(100, 2, 0.25);
        const auto meetsTheCondition = [&](double nu) {
            return complete(problem, "spg", {{"lambda", 50.0}, {"nu", nu}, {"max-iterations", 1.0}})
                .summary.last.bounds[0]
                .stoppedShort;
        };
        QVERIFY(meetsTheCondition(0.99));
        QVERIFY(!meetsTheCondition(1.01));
    }

    void everyLessonShowsItsBoundAtWork() {
        QCOMPARE(std::ssize(allLessons()), 4);
        for (const Lesson& lesson : allLessons()) {
            const Restoration result = runLesson(lesson);
            const IterationRecord& last = result.summary.last;
            const char* id = lesson.id.c_str();
            QVERIFY2(result.summary.stopReason == StopReason::Converged && isGuaranteed(last.bounds.at(0)),
                     id);
            QVERIFY2(keepsItsWord(last) && last.rank >= 3 && last.rank < lesson.rank, id);
            const double highest = std::ranges::max(last.bounds, {}, [](const LowerBound& bound) {
                                       return isGuaranteed(bound) ? bound.value : 0;
                                   }).value;
            QVERIFY2(last.singularValues.back() < 4 * highest && highest < 100 * last.bounds[0].value, id);
            // Thresholding takes TS1's small values at once. The others can be seen to fall.
            const auto hasMore = [&](const TracePoint& point) { return point.record.rank > last.rank; };
            QVERIFY2(lesson.id == "ts1" || std::ranges::count_if(result.trace, hasMore) >= 5, id);
        }
    }
};

QTEST_APPLESS_MAIN(BoundsTest)
#include "bounds_test.moc"

#include "tests/support/pictures.h"
#include "tests/ui/figure_steps.h"
#include "ui/canvas/render_image.h"
#include "ui/plots/side_by_side.h"
#include "ui/sweep/sweep_panel.h"

#include <lacuna/imaging/display_window.h>
#include <lacuna/pipeline/run.h>

#include <QComboBox>
#include <QMenu>
#include <QPushButton>
#include <QSettings>
#include <QSpinBox>
#include <QTemporaryDir>

#include <algorithm>

using namespace lacuna;
using namespace lacuna::ui;
using namespace lacuna::test;

class SweepTest : public QObject {
    Q_OBJECT

    QTemporaryDir folder_;
    const Inputs clean_{std::make_shared<const Image>(storedAs(syntheticPicture(48, 40), SampleType::UInt8))};
    const Recipe telea_{.damage = Damage(), .solver = "telea"};
    std::unique_ptr<SweepPanel> panel_;
    QString message_;
    std::optional<Recipe> applied_;

    template <class Widget = QWidget>
    Widget* find(const QString& name = {}) {
        return panel_->findChild<Widget*>(name);
    }
    ChartView& plot() { return *find<ChartView>(); }
    QLineEdit* number(const QString& name) { return find(name)->findChild<QLineEdit*>(); }

    void choose(const QString& box, const QString& label) {
        QTest::keyClick(find(box), Qt::Key_Home);
        for (int i = 0; i < find<QComboBox>(box)->findText(label); ++i)
            QTest::keyClick(find(box), Qt::Key_Down);
        QCOMPARE(find<QComboBox>(box)->currentText(), label);
    }

    void vary(const QString& axis, const QString& label, const QString& from, const QString& to, int steps) {
        choose("parameter" + axis, label);
        replaceText(number("from" + axis), from + '\r');
        replaceText(number("to" + axis), to + '\r');
        replaceText(find("steps" + axis), QString::number(steps) + '\r');
    }

    void run() {
        message_.clear();
        QTest::mouseClick(find("runSweep"), Qt::LeftButton);
        QTRY_VERIFY_WITH_TIMEOUT(!message_.isEmpty(), 120'000);
    }

    /// No job, even a cancelled one, and no timer can change the panel any more.
    bool isSettled() const {
        return panel_->findChild<JobQueue*>()->isSettled() &&
               std::ranges::none_of(panel_->findChildren<QTimer*>(), &QTimer::isActive);
    }

private slots:
    void initTestCase() { QSettings::setPath(QSettings::NativeFormat, QSettings::UserScope, folder_.path()); }

    void init() {
        panel_ = std::make_unique<SweepPanel>();
        applied_.reset();
        connect(panel_.get(), &SweepPanel::message, [this](const QString& text) { message_ = text; });
        connect(panel_.get(), &SweepPanel::applyRequested,
                [this](const Recipe& recipe) { applied_ = recipe; });
        panel_->setSource(clean_, telea_);
        panel_->resize(980, 230);
        panel_->show();
        QVERIFY(QTest::qWaitForWindowExposed(panel_.get()));
        QCOMPARE(panel_->size(), QSize(980, 230));
    }

    void cleanup() { panel_.reset(); }

    void aClickedPointShowsAndAppliesTheSingleRun() {
        vary("1", "Sampling ratio", "0.3", "0.9", 4);
        run();
        const QList<QPointF> points = plot().chart().series.front().points;
        QCOMPARE(points.size(), 4);
        QCOMPARE(*plot().chart().best, points.last());
        QVERIFY2(message_.contains("keep = 0.9"), qPrintable(message_));

        Recipe recipe = telea_;
        recipe.damage->keep = 0.5;
        const Restoration single = restore(clean_, recipe);
        QCOMPARE(points[1], QPointF(0.5, single.scores->psnr));
        QTest::mouseClick(&plot(), Qt::LeftButton, {}, pixelOf(plot(), points[1]));
        QCOMPARE(find<SideBySideView>()->pictures().front().picture,
                 renderImage(*single.image, automaticWindow(*clean_.image)));
        QTest::mouseClick(find("applyPoint"), Qt::LeftButton);
        QVERIFY(applied_ == recipe);

        QTest::keyClick(&plot(), Qt::Key_Right);
        QTest::keyClick(&plot(), Qt::Key_Return);
        QCOMPARE(applied_->damage->keep, 0.7);
    }

    void twoParametersFillAHeatMap() {
        vary("1", "Radius", "1", "3", 3);
        vary("2", "Sampling ratio", "0.2", "0.8", 2);
        run();
        const QList<double> cells = plot().chart().heatMap->cells;
        QCOMPARE(cells.size(), 6);
        const auto best = std::ranges::max_element(cells) - cells.begin();
        QCOMPARE(*plot().chart().best, QPointF(static_cast<double>(best % 3), 1));
        QTest::mouseClick(&plot(), Qt::LeftButton, {}, pixelOf(plot(), {2, 0}));
        QTest::mouseClick(find("applyPoint"), Qt::LeftButton);
        QCOMPARE(std::get<double>(applied_->parameters.at("radius")), 3.0);
        QCOMPARE(applied_->damage->keep, 0.2);
        QCOMPARE(cells[2], restore(clean_, *applied_).scores->psnr);

        clickAction(*panel_, plot().exportAction());
        const QByteArray csv = saveFigure(*panel_, folder_.filePath("map.csv"));
        QVERIFY(csv.startsWith("radius,keep,psnr,ssim,rank,iterations,seconds,"));
        QCOMPARE(csv.count('\n'), 7);
        clickAction(*panel_, plot().exportAction());
        QVERIFY(svgText(saveFigure(*panel_, folder_.filePath("map.svg")))
                    .contains(QString::number(cells[2], 'f', 2)));
    }

    void severalSolversAndSeedsGiveCurvesWithRanges() {
        QMenu* solvers = find<QPushButton>("solvers")->menu();
        solvers->popup({});
        for (QAction* action : solvers->actions()) {
            if (action->data() == "spg")
                clickInMenu(*solvers, action);
        }
        QCOMPARE(find<QComboBox>("parameter1")->findText("Radius"), -1);
        vary("1", "Sampling ratio", "0.5", "0.8", 2);
        QTest::keyClick(find("seeds"), Qt::Key_Up);
        run();
        QCOMPARE(plot().chart().series.size(), 2);
        for (const ui::Series& series : plot().chart().series)
            QVERIFY(series.spread[0].first < series.points[0].y() &&
                    series.points[0].y() < series.spread[0].second);
        choose("measure", "SSIM");
        QVERIFY(plot().chart().series[0].points[0].y() < 1);
    }

    void withoutAReferenceItScoresOnHeldOutPixels() {
        QVERIFY(!find("heldOut")->isVisible());
        panel_->setSource({clean_.image, std::make_shared<const Mask>(randomMask({48, 40}, 0.6))},
                          {.solver = "telea"});
        QVERIFY(find("heldOut")->isVisible());
        QCOMPARE(find<QComboBox>("parameter1")->findText("Sampling ratio"), -1);
        run();
        QCOMPARE(plot().chart().y.label, "Held-out PSNR (dB)");
        QVERIFY(plot().chart().best);
        QTest::mouseClick(find("applyPoint"), Qt::LeftButton);
        QVERIFY(!applied_->damage);
    }

    void suggestsARangeAroundTheSolversOwnChoiceUntilOneIsTyped() {
        panel_->setSource(clean_, {.damage = Damage(), .solver = "spg"});
        panel_->setDerived({{"lambda", 40.0}});
        QCOMPARE(number("from1")->text() + " " + number("to1")->text(), "8 200");
        replaceText(number("to1"), "50\r");
        panel_->setDerived({{"lambda", 1.0}});
        QCOMPARE(number("from1")->text() + " " + number("to1")->text(), "8 50");
    }

    void saysWhyItCannotRun() {
        choose("parameter2", "Radius");
        run();
        QVERIFY2(message_.contains("radius is varied twice"), qPrintable(message_));
        choose("parameter2", "Nothing else");
        panel_->setSource({clean_.image, std::make_shared<const Mask>(Extent{48, 40}, 1)},
                          {.solver = "telea"});
        run();
        QVERIFY2(message_.contains("nothing is observed"), qPrintable(message_));
        QCOMPARE(find<QPushButton>("runSweep")->text(), "Run Sweep");
    }

    void cancelKeepsThePointsAndAnotherImageClearsThem() {
        panel_->setSource(clean_, {.damage = Damage(), .solver = "spg"});
        vary("1", "Sampling ratio", "0.3", "0.9", 50);
        replaceText(find("seeds"), "50\r");
        QTest::mouseClick(find("runSweep"), Qt::LeftButton);
        QTRY_VERIFY_WITH_TIMEOUT(hasData(plot().chart()), 120'000);
        QTest::mouseClick(find("runSweep"), Qt::LeftButton);
        QCOMPARE(find<QPushButton>("runSweep")->text(), "Run Sweep");
        const QList<QPointF> points = plot().chart().series.front().points;
        QTRY_VERIFY_WITH_TIMEOUT(isSettled(), 120'000);
        QVERIFY(points.size() < 50 && plot().chart().series.front().points == points);

        QTest::mouseClick(find("runSweep"), Qt::LeftButton);
        panel_->setSource({std::make_shared<const Image>(syntheticPicture(20, 20))}, telea_);
        QTRY_VERIFY_WITH_TIMEOUT(isSettled(), 120'000);
        QVERIFY(!hasData(plot().chart()) && !find("applyPoint")->isEnabled());
        // The panel is destroyed while this one runs.
        QTest::mouseClick(find("runSweep"), Qt::LeftButton);
    }
};

QTEST_MAIN(SweepTest)
#include "sweep_test.moc"

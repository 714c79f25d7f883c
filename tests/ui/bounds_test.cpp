#include "tests/ui/figure_steps.h"
#include "ui/plots/chart_overlay.h"
#include "ui/plots/plots_panel.h"

#include <QCheckBox>
#include <QLabel>
#include <QMenu>
#include <QSettings>
#include <QTemporaryDir>

using namespace lacuna;
using namespace lacuna::ui;
using namespace lacuna::test;

namespace {

using Kind = LowerBound::Kind;

/// The singular values are 100, 10 and 2 throughout.
Trace traceWith(const std::vector<LowerBound>& bounds, double height = 20) {
    Trace trace;
    for (int i = 1; i <= 5; ++i)
        trace.push_back({{i, 10.0 / i, 0.1, 3, {100, 10, 2}, bounds}, 0.1 * i, height + i, 1.0 / i});
    return trace;
}

QStringList namesIn(const Legend& key) {
    QStringList names;
    for (const LegendEntry& entry : key)
        names << entry.name;
    return names;
}

} // namespace

/// What the plots say of lower bounds, and their legends.
class BoundsTest : public QObject {
    Q_OBJECT

    QTemporaryDir folder_;
    std::unique_ptr<PlotsPanel> panel_;

    ChartView& plot(const QString& name) { return *panel_->findChild<ChartView*>(name + "Plot"); }
    QString verdict() { return panel_->findChild<QLabel*>("boundVerdict")->text(); }

    void show(const Trace& trace, bool ofGroups = false) {
        panel_->beginRun("SPG", true, ofGroups);
        panel_->append(trace);
        redraw();
    }
    void redraw() {
        panel_->showRelativeError(false);
        QApplication::sendPostedEvents();
    }
    ChartGeometry::Span heightsOf(const QString& name) {
        plot(name).grab();
        return plot(name).chartGeometry().y;
    }
    void clickEntry(ChartView& view, const QString& name) {
        for (int at = 0; at < 80 * view.width(); ++at) {
            const QPoint point(at % view.width(), at / view.width());
            if (point.x() % 8 != 0 || point.y() % 7 != 0)
                continue;
            if (const LegendEntry* entry = keyEntryAt(view.chart(), view.width(), point);
                entry != nullptr && entry->name == name)
                return QTest::mouseClick(&view, Qt::LeftButton, {}, point);
        }
        QFAIL(qPrintable(name + " is not in the key"));
    }
    QString exportedText(const QString& name) {
        clickAction(*panel_, plot(name).exportAction());
        return svgText(saveFigure(*panel_, folder_.filePath(QTest::currentTestFunction() + name + ".svg")));
    }

private slots:
    void initTestCase() { QSettings::setPath(QSettings::NativeFormat, QSettings::UserScope, folder_.path()); }

    void anExportedSpectrumNamesItsCurveAndCanLoseItsCaption() {
        show(traceWith({{"nu", 1, Kind::Guaranteed, "Because."}}));
        const QString text = exportedText("spectrum");
        QVERIFY(text.contains("SPG") && text.contains("Because."));
        clickAction(*panel_, plot("spectrum").exportAction());
        panel_->findChildren<QCheckBox*>("caption").last()->click();
        QVERIFY(!svgText(saveFigure(*panel_, folder_.filePath("bare.svg"))).contains("Because."));
    }

    void aReturnToAnEarlierIterateHasAStar() {
        Trace trace = traceWith({});
        trace.back().record.returnsTo = 2;
        show(trace);
        QVERIFY(plot("psnr").chart().best == QPointF(5, 25) &&
                namesIn(plot("psnr").chart().key).contains("Back to iterate 2"));
    }

    void init() {
        panel_ = std::make_unique<PlotsPanel>();
        panel_->resize(980, 260);
        panel_->show();
        QVERIFY(QTest::qWaitForWindowExposed(panel_.get()));
    }

    void cleanup() { panel_.reset(); }

    void shadesOnlyWhatIsForbiddenAndSaysWhy() {
        ChartView& view = plot("spectrum");
        const auto shadedShare = [&](double height) {
            const QPoint start = pixelOf(view, {1.2, height});
            const QImage screen = view.grab().toImage();
            int shaded = 0;
            for (int x = 0; x < 50; ++x)
                shaded += screen.pixelColor(start + QPoint(x, 0)).saturation() > 10 ? 1 : 0;
            return shaded / 50.0;
        };
        show(traceWith({{"nu", 1, Kind::Guaranteed, "As nu < lambda."}}));
        QVERIFY(shadedShare(0.7) == 1 && shadedShare(1.4) == 0);
        QCOMPARE(verdict(), "ν = 1 (guaranteed for limit points), with 0 of 3 values under it. As ν < λ.");
        QVERIFY(exportedText("spectrum").contains("with 0 of 3 values"));

        panel_->endRun({.iteration = 5, .bounds = {{"nu", 5, Kind::NotGuaranteed, "It stopped.", true}}});
        redraw();
        QCOMPARE(verdict(), "ν = 5 (no limit point reached), with 1 of 3 values under it. It stopped.");
        QCOMPARE(view.chart().key.front().remark, "no limit point reached");
        QVERIFY(shadedShare(3) > 0 && shadedShare(3) < 0.5);

        show(traceWith({{"first order", 0.2, Kind::Guaranteed}, {"second order", 1, Kind::Guaranteed}}));
        QVERIFY(shadedShare(0.7) == 1 && verdict().startsWith("Second order = 1 "));

        show(traceWith({{"threshold", 1}}));
        QVERIFY(shadedShare(1.4) == 0 && verdict().isEmpty());
    }

    void aFarBoundIsAnArrowAndTheAxesFitTheData() {
        show(traceWith({{"low", 1e-25, Kind::Guaranteed}, {"high", 1e9}, {"near", 0.5}}));
        QCOMPARE(plot("spectrum").chart().rules.size(), 2);
        QTest::mouseDClick(&plot("spectrum"), Qt::LeftButton);
        const ChartGeometry::Span span = heightsOf("spectrum");
        QVERIFY(span.low > 0.1 && span.low < 0.5 && span.high < 300);
        const QList<EdgeArrow> arrows = fitToData(plot("spectrum").chart()).arrows;
        QVERIFY(arrows.size() == 2 && !arrows[0].above && arrows[1].above);
        QVERIFY(exportedText("spectrum").contains("1e-25\n"));
        const Chart rank = fitToData(plot("rank").chart());
        QVERIFY(rank.series.last().points.isEmpty() && rank.arrows.size() == 1);
    }

    void keysListOnlyWhatIsDrawn() {
        Trace telea = {{.record = {.iteration = 1, .hasObjective = false}, .psnr = 25}};
        panel_->setPinned({{.name = "Telea", .recipe = {.solver = "telea"}, .result = {.trace = telea}}});
        show(traceWith({{"zero", 0, Kind::Guaranteed}, {"threshold", 1}}));
        QCOMPARE(namesIn(plot("spectrum").chart().key), QStringList{"Threshold"});
        QCOMPARE(namesIn(plot("rank").chart().key), QStringList{"Smallest σ > 0"});
        QVERIFY(exportedText("psnr").contains("Telea") && !exportedText("objective").contains("Telea"));
        panel_->setPinned({});
        show(telea);
        QCOMPARE(plot("objective").accessibleDescription(), "This solver minimises nothing.");
    }

    void aClickOnAnEntryHidesItsCurve() {
        show(traceWith({{"nu", 1, Kind::Guaranteed}}));
        panel_->setTrueSpectrum({100, 10, 2, 1e-3});
        redraw();
        QCOMPARE_LT(heightsOf("spectrum").low, 1e-3);
        clickEntry(plot("spectrum"), "True values");
        QCOMPARE_GT(heightsOf("spectrum").low, 0.1);
        QVERIFY(!exportedText("spectrum").contains("True values"));

        QContextMenuEvent menuKey(QContextMenuEvent::Keyboard, {}, {});
        QApplication::sendEvent(&plot("spectrum"), &menuKey);
        auto* menu = plot("spectrum").findChild<QMenu*>();
        clickInMenu(*menu, menu->actions().end()[-2]);
        QCOMPARE_LT(heightsOf("spectrum").low, 1e-3);
    }

    void aClickOnARunHidesItEverywhere() {
        panel_->setPinned(
            {{.name = "Kept", .recipe = {.solver = "npg"}, .result = {.trace = traceWith({}, 80)}}});
        show(traceWith({}));
        QCOMPARE_LT(heightsOf("psnr").low, 21);
        QTest::mouseClick(panel_->findChild<QWidget*>("legend"), Qt::LeftButton, {}, {40, 9});
        QCOMPARE_GT(heightsOf("psnr").low, 79);
        QCOMPARE(plot("objective").chart().series.size(), 1);
    }

    void groupsOfPatchesShowNoRank() {
        show(traceWith({{"smoothing level", 3}}), true);
        QCOMPARE(plot("rank").chart().y.label, "Singular value");
        QCOMPARE(plot("rank").chart().series[1].points.last(), QPointF(5, 100));
    }
};

QTEST_MAIN(BoundsTest)
#include "bounds_test.moc"

#include "tests/ui/figure_steps.h"
#include "ui/plots/plots_panel.h"

#include <QLabel>
#include <QMenu>
#include <QMessageBox>
#include <QSettings>
#include <QSignalSpy>
#include <QSpinBox>
#include <QTemporaryDir>
#include <QTimer>

using namespace lacuna;
using namespace lacuna::ui;
using namespace lacuna::test;

namespace {

/// At iteration i the PSNR is 20 + i, and the singular values are 100, 10 and 1 / i.
Trace madeUpTrace(int iterations, LowerBound::Kind kind = LowerBound::Kind::Guaranteed) {
    Trace trace;
    for (int i = 1; i <= iterations; ++i)
        trace.push_back({{i, 1000.0 / i, 0.1, 3, {100, 10, 1.0 / i}, {{"nu", 0.01, kind}}}, 0.1 * i, 20 + i});
    return trace;
}

} // namespace

class PlotsTest : public QObject {
    Q_OBJECT

    QTemporaryDir folder_;
    std::unique_ptr<PlotsPanel> panel_;

    ChartView& plot(const QString& name) { return *panel_->findChild<ChartView*>(name + "Plot"); }

    void show(const Trace& trace, bool hasReference = true) {
        panel_->beginRun("SPG", hasReference);
        panel_->append(trace);
        QTRY_COMPARE(plot("objective").chart().series.last().points.size(), std::ssize(trace));
    }

    QByteArray exported(const QString& name, const QString& file) {
        clickAction(*panel_, plot(name).exportAction());
        return saveFigure(*panel_, folder_.filePath(file));
    }

private slots:
    void initTestCase() { QSettings::setPath(QSettings::NativeFormat, QSettings::UserScope, folder_.path()); }

    void init() {
        QSettings().clear();
        panel_ = std::make_unique<PlotsPanel>();
        panel_->resize(980, 230);
        panel_->show();
        QVERIFY(QTest::qWaitForWindowExposed(panel_.get()));
    }

    void cleanup() { panel_.reset(); }

    void plotsEachIterationOnLabelledAxes() {
        QVERIFY(!panel_->exportMenu()->actions().front()->isEnabled());
        show(madeUpTrace(20));
        QCOMPARE(plot("psnr").chart().series.last().points[4], QPointF(5, 25));
        const Chart& spectrum = plot("spectrum").chart();
        QVERIFY(spectrum.y.logarithmic);
        QCOMPARE(spectrum.series.last().points.last(), QPointF(3, 0.05));
        QCOMPARE(spectrum.rules.front().value, 0.01);
        QCOMPARE(spectrum.key.front().remark, "guaranteed for limit points");
        const QList<ui::Series>& rank = plot("rank").chart().series;
        QCOMPARE(rank[0].points[9], QPointF(10, 3));
        QCOMPARE(rank[1].points[9], QPointF(10, 0.1));
        QCOMPARE(rank[2].points[9], QPointF(10, 0.01));
        for (const ChartView* view : panel_->findChildren<ChartView*>())
            QVERIFY(!view->chart().x.label.isEmpty() && !view->chart().y.label.isEmpty());
        QVERIFY(panel_->exportMenu()->actions().front()->isEnabled());

        show(madeUpTrace(5, LowerBound::Kind::NotGuaranteed));
        QCOMPARE(plot("spectrum").chart().key.front().remark, "not guaranteed");
    }

    void paintsTheCurveWhereItsAxesSay() {
        show(madeUpTrace(20));
        ChartView& view = plot("psnr");
        const QImage screen = view.grab().toImage();
        QVERIFY(screen.pixelColor(pixelOf(view, {10, 30})).saturation() > 40);
        QCOMPARE(screen.pixelColor(pixelOf(view, {10, 37})).saturation(), 0);
    }

    void saysWhyAPlotIsEmpty() {
        show({{.record = {.iteration = 1}}}, false);
        QVERIFY(plot("psnr").accessibleDescription().contains("reference"));
        QVERIFY(plot("spectrum").accessibleDescription().contains("no singular values"));
        QVERIFY(!plot("psnr").exportAction()->isEnabled());
    }

    void drawsDegenerateValues() {
        for (const double value : {0.0, -1.0, 1e-300, 1e300, qInf(), qQNaN()}) {
            Trace trace = madeUpTrace(3);
            trace[1] = {{2, value, 0, 1, {value}, {{"nu", value}}}, 0, value};
            panel_->setPinned({{.name = QString::number(value), .result = {.trace = {trace[1]}}}});
            show(trace);
            QTRY_COMPARE(plot("psnr").chart().series.front().name, QString::number(value));
            for (ChartView* view : panel_->findChildren<ChartView*>()) {
                view->grab();
                const ChartGeometry::Span span = view->chartGeometry().y;
                QVERIFY(std::isfinite(span.low) && std::isfinite(span.high) && span.low < span.high);
            }
        }
    }

    void theSpectrumFollowsAClickADragAndTheArrowKeys() {
        show(madeUpTrace(20));
        const QSignalSpy picked(panel_.get(), &PlotsPanel::iterationPicked);
        ChartView& view = plot("objective");
        QTest::mousePress(&view, Qt::LeftButton, {}, pixelOf(view, {8, 300}));
        QCOMPARE(picked.last()[0], 8);
        QTest::mouseMove(&view, pixelOf(view, {5, 300}));
        QTest::mouseRelease(&view, Qt::LeftButton, {}, pixelOf(view, {5, 300}));
        QCOMPARE(picked.last()[0], 5);
        QTest::keyClick(&view, Qt::Key_Left);
        QCOMPARE(picked.last()[0], 4);
        QTRY_COMPARE(plot("spectrum").chart().series.last().points.last(), QPointF(3, 0.25));

        panel_->setLocalSpectrum({7, 2}, {11, 12});
        QTRY_COMPARE(plot("spectrum").chart().series.last().points.last(), QPointF(2, 2));
        QVERIFY(plot("spectrum").chart().title.contains("(11, 12)"));
    }

    void aDoubleClickShowsOnePlotAlone() {
        QTest::mouseDClick(&plot("rank"), Qt::LeftButton);
        QTRY_COMPARE(plot("rank").width(), panel_->width());
        QVERIFY(!plot("psnr").isVisible());
        QTest::keyClick(&plot("rank"), Qt::Key_Return);
        QTRY_VERIFY(plot("psnr").isVisible() && plot("rank").width() < panel_->width() / 3);
    }

    void exportsOnWhiteAtTheChosenSizeFromADarkWindow() {
        panel_->setPalette(QPalette(QColor(0x303030), QColor(0x202020)));
        show(madeUpTrace(20));
        QVERIFY(plot("psnr").grab().toImage().pixelColor(2, 100).lightness() < 64);
        clickAction(*panel_, plot("psnr").exportAction());
        replaceText(exportDialog(*panel_)->findChild<QSpinBox*>("width"), "254");
        replaceText(exportDialog(*panel_)->findChild<QSpinBox*>("height"), "127");
        const QImage png = QImage::fromData(saveFigure(*panel_, folder_.filePath("psnr.png")));
        QCOMPARE(png.size(), QSize(3000, 1500));
        QCOMPARE(png.pixelColor(2, 700), QColor(Qt::white));

        const QByteArray pdf = exported("spectrum", "spectrum.pdf");
        QVERIFY(pdf.startsWith("%PDF") && pdf.contains("/FontDescriptor") &&
                !pdf.contains("/Subtype /Image"));
        const QByteArray svg = exported("spectrum", "spectrum.svg");
        QVERIFY(svgText(svg).contains("Singular value\n") &&
                svgText(svg).contains("guaranteed for limit points"));
        QVERIFY(!svg.contains("<image"));
        QVERIFY(exported("psnr", "psnr.csv").startsWith("Series,Iteration,PSNR (dB)\nSPG,1,21\nSPG,2,22\n"));
    }

    void namesOfPinnedRunsStayPlainText() {
        panel_->setPinned({{.name = "=<b>a</b> & \"b\"\x01", .result = {.trace = madeUpTrace(4)}}});
        show(madeUpTrace(20));
        QVERIFY(panel_->findChild<QWidget*>("legend")->isVisible());
        QVERIFY(svgText(exported("psnr", "names.svg")).contains("=<b>a</b> & \"b\"\n"));
        QVERIFY(exported("psnr", "names.csv").contains("\n\"'=<b>a</b> & \"\"b\"\"\x01\",1,21\n"));
    }

    void aPinnedLiveRunIsDrawnOnce() {
        show(madeUpTrace(20));
        panel_->setPinned({{.name = "Kept", .result = {.trace = madeUpTrace(20)}}});
        const QWidget* legend = panel_->findChild<QWidget*>("legend");
        QTRY_COMPARE(legend->accessibleDescription(), "Kept");
        QCOMPARE(plot("psnr").chart().series.size(), 1);
        show(madeUpTrace(7));
        QCOMPARE(legend->accessibleDescription(), "SPG (current), Kept");
        QCOMPARE(plot("psnr").chart().series.size(), 2);
    }

    void theTitleCanBeReplacedOrLeftOut() {
        show(madeUpTrace(3));
        for (const QString title : {"<i>Mine</i>", "\b"}) {
            clickAction(*panel_, plot("rank").exportAction());
            replaceText(exportDialog(*panel_)->findChild<QLineEdit*>("title"), title);
            const QString text =
                svgText(saveFigure(*panel_, folder_.filePath(QString("title%1.svg").arg(title.size()))));
            QVERIFY2(text.contains("Iteration") && !text.contains("Rank and bound"), qPrintable(text));
            QCOMPARE(text.contains("<i>Mine</i>"), title.size() > 1);
        }
    }

    void aFailedExportSaysWhyAndStaysOpen() {
        show(madeUpTrace(3));
        exported("psnr", "absent/<i>psnr.png");
        const auto* problem = exportDialog(*panel_)->findChild<QLabel*>("problem");
        QVERIFY(problem->isVisible() && problem->text().contains("absent"));
        QCOMPARE(problem->textFormat(), Qt::PlainText);
        QVERIFY(saveFigure(*panel_, folder_.filePath("psnr.gif")).isEmpty());
        QVERIFY(problem->text().contains(".svg"));
    }

    void asksBeforeReplacingAFile() {
        show(madeUpTrace(3));
        const QByteArray first = exported("psnr", "twice.csv");
        QTimer::singleShot(0, [this] { QTest::keyClick(panel_->findChild<QMessageBox*>(), Qt::Key_Return); });
        QCOMPARE(exported("objective", "twice.csv"), first);
        QVERIFY(exportDialog(*panel_) != nullptr);
    }
};

QTEST_MAIN(PlotsTest)
#include "plots_test.moc"

#include "tests/support/pictures.h"
#include "tests/ui/figure_steps.h"
#include "ui/compare/compare_panel.h"
#include "ui/compare/run_table.h"

#include <lacuna/pipeline/registry.h>

#include <QHeaderView>
#include <QSettings>
#include <QSignalSpy>
#include <QTemporaryDir>

using namespace lacuna;
using namespace lacuna::ui;
using namespace lacuna::test;

class CompareTest : public QObject {
    Q_OBJECT

    QTemporaryDir folder_;
    const Inputs clean_{std::make_shared<const Image>(storedAs(syntheticPicture(48, 40), SampleType::UInt8))};
    const Recipe telea_{.damage = Damage(), .solver = "telea"};
    std::unique_ptr<ComparePanel> panel_;
    RunTable* table_ = nullptr;

    void pin(const QString& name, double psnr) {
        PinnedRun run{name, telea_, restore(clean_, telea_), prepare(clean_, telea_)};
        run.result.scores->psnr = psnr;
        run.recipe.parameters["radius"] = 2.0 + static_cast<double>(panel_->runs().size());
        panel_->pin(run);
    }

    QString names() const {
        QStringList names;
        for (int row = 0; row < table_->topLevelItemCount(); ++row)
            names << table_->topLevelItem(row)->text(RunTable::Name);
        return names.join('|');
    }

    void clickRow(int row) {
        QTest::mouseClick(table_->viewport(), Qt::LeftButton, {},
                          table_->visualRect(table_->model()->index(row, 0)).center());
    }

    void clickHeading(int column) {
        const QHeaderView* header = table_->header();
        QTest::mouseClick(header->viewport(), Qt::LeftButton, {},
                          {header->sectionViewportPosition(column) + header->sectionSize(column) / 2, 5});
    }

    void compareAll() {
        clickAction(*panel_, panel_->compareAllAction());
        QTRY_COMPARE_WITH_TIMEOUT(panel_->compareAllAction()->text(), "Compare All Solvers", 120'000);
    }

    QByteArray exported(const QString& file) {
        clickAction(*panel_, panel_->exportFigureAction());
        return saveFigure(*panel_, folder_.filePath(file));
    }

private slots:
    void initTestCase() { QSettings::setPath(QSettings::NativeFormat, QSettings::UserScope, folder_.path()); }

    void init() {
        panel_ = std::make_unique<ComparePanel>();
        table_ = panel_->findChild<RunTable*>();
        panel_->setSource(clean_, telea_);
        panel_->resize(980, 230);
        panel_->show();
        QVERIFY(QTest::qWaitForWindowActive(panel_.get()));
    }

    void cleanup() { panel_.reset(); }

    void oneClickPinsEverySolverOnce() {
        compareAll();
        QCOMPARE(panel_->runs().size(), solverSpecs().size());
        for (const PinnedRun& run : panel_->runs()) {
            QVERIFY(run.result.image->sameSamples(*restore(clean_, run.recipe).image));
            QVERIFY(run.result.trace.back().psnr);
        }
        QCOMPARE(panel_->findChild<SideBySideView*>()->pictures().size(), std::ssize(solverSpecs()));
        compareAll();
        QCOMPARE(panel_->runs().size(), solverSpecs().size());
    }

    void nothingArrivesAfterACancel() {
        clickAction(*panel_, panel_->compareAllAction());
        QCOMPARE(panel_->compareAllAction()->text(), "Cancel Comparison");
        clickAction(*panel_, panel_->compareAllAction());
        QTRY_VERIFY_WITH_TIMEOUT(panel_->findChild<JobQueue*>()->isSettled(), 120'000);
        QVERIFY(panel_->runs().empty());
    }

    void saysWhyAComparisonFailed() {
        const QSignalSpy messages(panel_.get(), &ComparePanel::message);
        panel_->setSource({clean_.image, std::make_shared<const Mask>(Extent{48, 40}, 1)}, telea_);
        compareAll();
        QCOMPARE(messages.size(), 1);
        QVERIFY(messages[0][0].toString().contains("nothing is observed"));
    }

    void sortsByValueAndActsOnTheSelectedRun() {
        pin("a", 9.5);
        pin("b", 100);
        pin("c", 30);
        QCOMPARE(names(), "a|b|c");
        clickHeading(RunTable::Psnr);
        QCOMPARE(names(), "b|c|a");
        clickHeading(RunTable::Psnr);
        QCOMPARE(names(), "a|c|b");

        Recipe applied;
        connect(panel_.get(), &ComparePanel::applyRequested, [&](const Recipe& recipe) { applied = recipe; });
        clickRow(1);
        QCOMPARE(panel_->findChild<SideBySideView*>()->pictures().front().title, "c");
        clickAction(*panel_, panel_->findChild<QAction*>("applyRun"));
        QVERIFY(applied == panel_->runs()[2].recipe);

        const QSignalSpy changes(panel_.get(), &ComparePanel::runsChanged);
        QTest::keyClick(table_, Qt::Key_Delete);
        QCOMPARE(names(), "a|b");
        QCOMPARE(changes.size(), 1);
    }

    void namesARunAfterItsRecipe() {
        pin({}, 20);
        panel_->pin({{}, panel_->runs()[0].recipe, panel_->runs()[0].result});
        QCOMPARE(names(), "Telea, radius = 2|Telea, radius = 2 (2)");
    }

    void aTypedNameStaysPlainInTheFigureAndTheTable() {
        pin("a", 25);
        pin("b", 31.5);
        clickRow(1);
        QTest::keyClick(table_, Qt::Key_F2);
        replaceText(table_->findChild<QLineEdit*>(), "=<b>&x\r");
        QTRY_COMPARE(panel_->runs()[1].name, "=<b>&x");
        QVERIFY(!table_->topLevelItem(1)->toolTip(0).contains("<b>"));

        const QByteArray svg = exported("runs.svg");
        QCOMPARE(svg.count("<image"), 4);
        for (const char* label : {"Reference\n", "Damaged\n", "50% missing\n", "=<b>&x\n", "31.50 dB"})
            QVERIFY2(svgText(svg).contains(label), label);
        QVERIFY(exported("runs.csv").contains("\n'=<b>&x,telea,31.5,"));
        QVERIFY(exported("runs.pdf").startsWith("%PDF"));
        QCOMPARE(QImage::fromData(exported("runs.png")).width(), 2126);
    }
};

QTEST_MAIN(CompareTest)
#include "compare_test.moc"

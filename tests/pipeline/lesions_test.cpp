#include <lacuna/pipeline/run.h>
#include <lacuna/support/error.h>
#include <lacuna/support/random.h>

#include <QTest>

#include <cmath>

using namespace lacuna;

namespace {

constexpr Voxel centre{24, 24, 12};
constexpr double grain = 3;
/// A ventricle lies beyond this, and touches the lesion.
constexpr int wall = 29;

double distanceOf(Voxel at) {
    return std::hypot(at.x - centre.x, at.y - centre.y, at.z - centre.z);
}

/// White matter under a bias field.
double healthyAt(Voxel at) {
    return 200 + 0.4 * at.y;
}

/// The lesion fades out over two voxels beyond its mask.
Inputs head(double lesion, double fluid) {
    Plane values({48, 48, 24});
    Mask mask(values.extent());
    Random random(2);
    forVoxels(boxOf(values.extent()), [&](Voxel at) {
        const double depth = std::clamp((7 - distanceOf(at)) / 2.5, 0.0, 1.0);
        values(at) = (at.x >= wall ? fluid : healthyAt(at) + depth * lesion) + grain * random.normal();
        mask(at) = distanceOf(at) < 5 && at.x < wall ? 1 : 0;
    });
    return {std::make_shared<const Image>(values), std::make_shared<const Mask>(std::move(mask))};
}

} // namespace

class LesionsTest : public QObject {
    Q_OBJECT

private slots:
    void areFilledAsTheTissueAroundThem_data() {
        QTest::addColumn<double>("lesion");
        QTest::addColumn<double>("fluid");
        QTest::newRow("T1") << -70.0 << 40.0;
        QTest::newRow("T2") << 120.0 << 500.0;
        QTest::newRow("FLAIR") << 120.0 << 30.0;
    }

    void areFilledAsTheTissueAroundThem() {
        QFETCH(double, lesion);
        QFETCH(double, fluid);
        const Inputs inputs = head(lesion, fluid);
        const Plane given = inputs.image->plane();
        const Plane result = restore(inputs, {.lesions = true}).image->plane();
        double sum = 0;
        double squares = 0;
        double count = 0;
        forVoxels(boxOf(result.extent()), [&](Voxel at) {
            if (at.x >= wall || distanceOf(at) > 9)
                QCOMPARE(result(at), given(at));
            if (distanceOf(at) < 6.3 && at.x < wall - 2) {
                sum += result(at) - healthyAt(at);
                squares += std::pow(result(at) - healthyAt(at), 2);
                count += 1;
            }
        });
        QCOMPARE_LT(std::abs(sum / count), grain / 2);
        QCOMPARE_LT(std::abs(std::sqrt(squares / count) / grain - 1), 0.3);
        const double share = (result(wall - 1, 24, 12) - healthyAt(centre)) / (fluid - healthyAt(centre));
        QVERIFY(share > 0.08 && share < 0.4);
    }

    void oneSliceIsFilledLikeItsVolume() {
        const Image slice = *restore(head(-70, 40), {.slice = centre.z, .lesions = true}).image;
        QCOMPARE_LT(std::abs(slice.at(22, 24) - healthyAt(centre)), 4 * grain);
    }

    void theRecipeKeepsTheSwitch() { QVERIFY(recipeFromJson(toJson({.lesions = true})).lesions); }

    void aMaskOfEverythingIsRefused() {
        Inputs inputs = head(-70, 40);
        inputs.mask = std::make_shared<const Mask>(inputs.mask->extent(), 1);
        QVERIFY_THROWS_EXCEPTION(Error, restore(inputs, {.lesions = true}));
    }
};

QTEST_GUILESS_MAIN(LesionsTest)
#include "lesions_test.moc"

#include "tests/support/pictures.h"
#include "tests/support/volumes.h"

#include <lacuna/imaging/apparent_spacing.h>
#include <lacuna/imaging/damage.h>
#include <lacuna/imaging/morphology.h>
#include <lacuna/imaging/noise_estimate.h>
#include <lacuna/imaging/stroke.h>
#include <lacuna/noise/rice.h>
#include <lacuna/pipeline/scene.h>
#include <lacuna/support/error.h>
#include <lacuna/support/random.h>

#include <QTest>

#include <cmath>

using namespace lacuna;

namespace {

const Box head = boxAt({}, {181, 217, 16});

Image noisy(Image image, std::string_view noise) {
    const Recipe recipe{Damage{Pattern::None, 1, parseNoise(noise)}};
    return *prepare({std::make_shared<const Image>(std::move(image))}, recipe).damaged;
}

NoiseLevel estimate(const Image& image, double keep = 1) {
    return estimateNoiseModel(image, test::randomMask(image.extent(), keep), Rician::Auto);
}

} // namespace

class VolumesTest : public QObject {
    Q_OBJECT

private slots:
    /// The truth is the integral over the complex plane, by the midpoint rule.
    void theRiceMomentsAreThoseOfTheIntegral() {
        for (const double signal : {0.0, 0.3, 1.0, 2.2, 6.0, 19.0, 21.0, 300.0}) {
            double total = 0;
            double mean = 0;
            for (int i = 0; i < 800 * 800; ++i) {
                const auto [row, column] = std::div(i, 800);
                const double u = (column - 399.5) / 50;
                const double v = (row - 399.5) / 50;
                const double density = std::exp(-(u * u + v * v) / 2);
                total += density;
                mean += density * std::hypot(signal + u, v);
            }
            mean /= total;
            QCOMPARE_LT(std::abs(riceMean(signal) - mean), 1e-5);
            QCOMPARE_LT(std::abs(riceVariance(mean) - (signal * signal + 2 - mean * mean)), 1e-3);
            QCOMPARE_LT(std::abs(riceSignal(mean) - signal), 5e-3);
        }
    }

    void simulatedRicianNoiseIsRayleighInTheDark() {
        const Plane values = noisy(Image(Plane({60, 60, 10})), "rician:0.01").plane();
        double mean = 0;
        for (const double value : values.values())
            mean += value / static_cast<double>(values.size());
        QCOMPARE_GT(std::ranges::min(values.values()), 0.0);
        QCOMPARE_LT(std::abs(mean - 0.12533), 0.001);
        QVERIFY(parseNoise(toString(parseNoise("rician:0.01"))) == Noise({Noise::Kind::Rician, 0.01}));
    }

    void tellsRicianFromGaussianNoise() {
        for (const Image& real : {test::brainPart(boxAt({0, 0, 4}, {90, 110, 8})),
                                  test::brainPart(boxAt({0, 0, 8}, {181, 217, 1}))}) {
            for (const Image& clean : {real, test::storedAs(real, SampleType::UInt8)}) {
                const double white = clean.type() == SampleType::UInt8 ? 255 : 1;
                for (const double sigma : {0.02, 0.09}) {
                    for (const double keep : {1.0, 0.6}) {
                        const std::string variance = std::to_string(sigma * sigma);
                        const NoiseLevel found = estimate(noisy(clean, "rician:" + variance), keep);
                        QVERIFY(found.rician);
                        QVERIFY2(std::abs(found.sigma / white / sigma - 1) < 0.06, describe(found).c_str());
                        QCOMPARE(found.outlierRate, 0.0);
                        QVERIFY(!estimate(noisy(clean, "gaussian:" + variance), keep).rician);
                    }
                }
            }
        }
        QVERIFY(!estimate(test::brainPart(head)).rician);
    }

    void estimatesTheNoiseAndOutliersOfAVolume() {
        for (const Voxel steps : {cube(1), Voxel{1, 1, 4}}) {
            const Image clean = test::brainPart(head, steps);
            for (const double keep : {1.0, 0.5, 0.2})
                QCOMPARE_LT(std::abs(estimate(noisy(clean, "gaussian:0.0009"), keep).sigma / 0.03 - 1), 0.12);
            const NoiseLevel found = estimate(noisy(clean, "gmm:0.0009,0.1,0.1"));
            QCOMPARE_LT(std::abs(found.sigma / 0.03 - 1), 0.25);
            QCOMPARE_LT(std::abs(found.outlierRate - 0.1), 0.04);
        }
    }

    void theApparentSpacingSeesThickSlicesThroughNoiseAndHoles() {
        for (int axis = 0; axis < 3; ++axis) {
            Voxel steps = cube(1);
            steps[axis] = 4;
            const Image volume =
                noisy(test::brainPart(boxAt({20, 30, 0}, {140, 160, 16}), steps), "gaussian:0.0004");
            const Mask missing = test::randomMask(volume.extent(), 0.5);
            const Spacing spacing = apparentSpacing(volume, &missing);
            QVERIFY2(spacing.at(axis) > 2 && spacing.at(axis) < 7,
                     qPrintable(QString::number(spacing.at(axis))));
            QCOMPARE_LT(spacing.at((axis + 1) % 3), 1.8);
        }
    }

    void losesWholeSlicesAcrossTheAxis() {
        const Image volume({10, 20, 30}, SampleType::UInt8);
        const Mask mask = makeVolumeMask(volume, {Pattern::Slices, 0.8}, Axis::Y);
        QCOMPARE(countMissing(mask), std::size_t(4 * 300));
        for (int y = 0; y < 20; ++y)
            QCOMPARE(countMissing(extractSlice(mask, volume, Axis::Y, y)) % 300, std::size_t(0));
        QVERIFY(mask != makeVolumeMask(volume, {Pattern::Slices, 0.8, {}, 2}, Axis::Y));
        QVERIFY_THROWS_EXCEPTION(Error, makeMask({10, 20}, {Pattern::Slices}));
    }

    void lesionsAreBallsInTheTissue() {
        const Image volume = test::brainPart(head);
        const Mask mask = makeVolumeMask(volume, {Pattern::Lesions, 0.98}, Axis::Z);
        const auto count = static_cast<double>(countMissing(mask));
        QCOMPARE_LT(std::abs(count / static_cast<double>(mask.size()) - 0.02), 0.002);
        QCOMPARE_GT(static_cast<double>(countMissing(deepHoles(mask, cube(3)))), 0.8 * count);
        double inAir = 0;
        forVoxels(head,
                  [&](Voxel at) { inAir += mask(at) != 0 && volume.at(at.x, at.y, at.z) == 0 ? 1 : 0; });
        QCOMPARE_LT(inAir, 0.03 * count);
    }

    void aDabIsABall() {
        Mask mask({20, 20, 20});
        const std::size_t changed = paint(mask, {{3.5, 9.5, 12.5}, {3.5, 9.5, 12.5}, {5.2, 5.2, 5.2}}, true);
        QVERIFY(mask == test::ball(mask.extent(), {3, 9, 12}, 5.2));
        QCOMPARE(changed, countMissing(mask));
    }

    void morphologyAgreesWithBruteForce() {
        Random random(2);
        const auto small = [&] { return eachAxis([&](int) { return static_cast<int>(random.below(3)); }); };
        for (std::uint64_t seed = 1; seed <= 20; ++seed) {
            const Box whole = boxOf({13, 11, seed % 4 == 0 ? 1 : 9});
            const Mask sparse = test::randomMask(whole.extent(), 0.98, seed);
            const Voxel before = small();
            const Voxel after = small();
            Mask dilated(whole.extent());
            forVoxels(whole, [&](Voxel at) {
                dilated(at) =
                    countMissing(crop(sparse, Box{at - before, at + after + cube(1)}.within(whole))) > 0;
            });
            QVERIFY(dilate(sparse, before, after) == dilated);

            const Mask dense = test::randomMask(whole.extent(), 0.15, seed);
            const Voxel sides = small() + cube(1);
            Mask deep(whole.extent());
            forVoxels(whole.corners(sides), [&](Voxel corner) {
                if (const Box box = boxAt(corner, sides); countMissing(crop(dense, box)) == box.count())
                    forVoxels(box, [&](Voxel at) { deep(at) = 1; });
            });
            QVERIFY(deepHoles(dense, sides) == (countMissing(deep) > 0 ? deep : Mask()));
        }
    }
};

QTEST_APPLESS_MAIN(VolumesTest)
#include "volumes_test.moc"

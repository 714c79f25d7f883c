#include "tests/support/pictures.h"

#include <lacuna/imaging/damage.h>
#include <lacuna/imaging/metrics.h>
#include <lacuna/imaging/noise_estimate.h>
#include <lacuna/support/error.h>
#include <lacuna/support/random.h>

#include <QTest>

#include <algorithm>
#include <cmath>

using namespace lacuna;

namespace {

double missingShare(const Mask& mask) {
    return static_cast<double>(countMissing(mask)) / static_cast<double>(mask.size());
}

Image noisy(Image image, std::string_view noise, std::uint64_t seed = 1) {
    addNoise(image, {.noise = parseNoise(noise), .seed = seed});
    return image;
}

} // namespace

class DamageTest : public QObject {
    Q_OBJECT

private slots:
    void randomNumbersAreSplitMix64() { QCOMPARE(Random(0).bits(), std::uint64_t(0xe220a8397b1dcdaf)); }

    void masksFollowTheSeedAndTheRatio() {
        const Extent extent{300, 200};
        for (const char* name : {"random", "text", "scratches", "blocks", "lines"}) {
            for (const double keep : {0.9, 0.7}) {
                const Damage damage{parsePattern(name), keep, {}, 7};
                const Mask mask = makeMask(extent, damage);
                QVERIFY2(std::abs(missingShare(mask) - (1 - keep)) < 0.03, name);
                QVERIFY2(mask == makeMask(extent, damage), name);
                QVERIFY2(mask != makeMask(extent, {damage.pattern, keep, {}, 8}), name);
                QVERIFY2(mask != makeMask(extent, damage, 1), name);
            }
        }
    }

    void masksOfAnyShapeLeaveSomethingObserved() {
        Random random(3);
        for (int trial = 0; trial < 300; ++trial) {
            const Extent extent{1 + static_cast<int>(random.below(24)),
                                1 + static_cast<int>(random.below(24))};
            const Damage damage{static_cast<Pattern>(trial % 5), random.uniform(0.01, 1), {}, random.bits()};
            const Mask mask = makeMask(extent, damage);
            QVERIFY(mask.extent() == extent);
            QVERIFY2(countMissing(mask) < mask.size(), std::string(toString(damage.pattern)).c_str());
        }
    }

    void linesAreWholeRowsOrColumns() {
        const Mask mask = makeMask({60, 40}, {Pattern::Lines, 0.8});
        for (int y = 0; y < 40; ++y) {
            for (int x = 0; x < 60; ++x) {
                bool column = true;
                for (int v = 0; v < 40; ++v)
                    column = column && mask(x, v) != 0;
                QCOMPARE(mask(x, y) != 0, column || std::ranges::count(mask.row(y), 1) == 60);
            }
        }
    }

    void noiseHasTheStatedSize() {
        const Image clean = test::syntheticPicture(300, 300);
        QCOMPARE_LT(std::abs(rmse(noisy(clean, "gaussian:0.0025"), clean) - 0.05), 5e-4);
        QCOMPARE(relativeError(noisy(clean, "relative:0.1"), clean), 0.1);
        const Image bytes = test::storedAs(clean, SampleType::UInt8);
        QCOMPARE_LT(std::abs(rmse(noisy(bytes, "gaussian:0.0025"), bytes) - 0.05 * 255), 0.15);
    }

    /// A weighted sum of two Gaussians is one Gaussian, whose kurtosis is 3.
    void theMixtureHasOutliers() {
        const Plane noise = noisy(Image(Plane({400, 400}, 0.5)), "gmm:0.001,0.1,0.1").plane();
        double second = 0;
        double fourth = 0;
        for (const double value : noise.values()) {
            second += std::pow(value - 0.5, 2) / static_cast<double>(noise.size());
            fourth += std::pow(value - 0.5, 4) / static_cast<double>(noise.size());
        }
        QCOMPARE_LT(std::abs(second / (0.9 * 0.001 + 0.1 * 0.1) - 1), 0.04);
        QCOMPARE_LT(std::abs(fourth / (3 * (0.9 * 1e-6 + 0.1 * 0.01)) - 1), 0.1);
    }

    void badSettingsAreRefused() {
        for (const char* text :
             {"", "gaussian", "gaussian:-1", "gaussian:nan", "gmm:1,2", "gmm:0.1,0.1,2", "salt:1"})
            QVERIFY_THROWS_EXCEPTION(UsageError, parseNoise(text));
        for (const double keep : {0.0, 1.5, static_cast<double>(NAN)})
            QVERIFY_THROWS_EXCEPTION(UsageError, validate(Damage{.keep = keep}));
    }

    void gaussianNoiseIsEstimatedWithoutOutliers() {
        std::uint64_t seed = 0;
        for (const double sigma : {0.005, 0.02, 0.06}) {
            for (const double keep : {1.0, 0.6, 0.3}) {
                Image image = test::syntheticPicture(200, 160, ++seed);
                addNoise(image, {.noise = {Noise::Kind::Gaussian, sigma * sigma}, .seed = seed});
                const NoiseLevel found = estimateNoise(image, test::randomMask(image.extent(), keep, seed));
                QCOMPARE_LT(std::abs(found.sigma / sigma - 1), 0.2);
                QCOMPARE(found.outlierRate, 0.0);
            }
        }
    }

    void outliersAreEstimated() {
        for (const double rate : {0.01, 0.1, 0.2, 0.35}) {
            Image image = test::syntheticPicture(200, 160);
            addNoise(image, {.noise = {Noise::Kind::Mixture, 4e-4, 0.1, rate}});
            const NoiseLevel found = estimateNoise(image, test::randomMask(image.extent(), 0.9));
            QCOMPARE_LT(std::abs(found.sigma / 0.02 - 1), 0.1 + rate);
            // The calm places hold about 8000 samples, so this allows three standard errors.
            QCOMPARE_LT(std::abs(found.outlierRate / rate - 1), 3 / std::sqrt(8000 * rate));
        }
    }
};

QTEST_APPLESS_MAIN(DamageTest)
#include "damage_test.moc"

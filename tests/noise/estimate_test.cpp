#include "tests/support/pictures.h"
#include "tests/support/volumes.h"

#include <lacuna/imaging/damage.h>
#include <lacuna/io/image_file.h>
#include <lacuna/noise/blocks.h>
#include <lacuna/noise/constant_areas.h>
#include <lacuna/noise/estimate.h>
#include <lacuna/noise/jpeg_grid.h>
#include <lacuna/support/random.h>

#include <QTest>

#include <cmath>

using namespace lacuna;

namespace {

Image photograph(const char* name = "camera.png") {
    Plane values = crop(readImage(test::samplePath(name)).image.plane(), boxAt({100, 40, 0}, {320, 320, 1}));
    for (double& value : values.values())
        value /= 255;
    return Image(values);
}

Image noisy(Image image, const std::string& noise, std::uint64_t seed = 1) {
    addNoise(image, {.noise = parseNoise(noise), .seed = seed});
    return image;
}

NoiseLevel estimate(const Image& image) {
    return estimateNoiseModel(image, Mask(image.extent()));
}

double correlationOf(const Plane& values, Voxel step) {
    double product = 0;
    double squares = 0;
    forVoxels(boxOf(values.extent()).corners(step + cube(1)), [&](Voxel at) {
        product += values(at) * values(at + step);
        squares += values(at) * values(at);
    });
    return product / squares;
}

} // namespace

class NoiseTest : public QObject {
    Q_OBJECT

private slots:
    /// A Gaussian blur of deviation w gives a correlation of exp(-d² / 4w²).
    void simulatedGrainHasItsVarianceAndCorrelation() {
        const Plane grain = noisy(Image(Plane({300, 300})), "grain:0.01,1.5").plane();
        double variance = 0;
        for (const double value : grain.values())
            variance += value * value / static_cast<double>(grain.size());
        QCOMPARE_LT(std::abs(variance / 0.01 - 1), 0.06);
        QCOMPARE_LT(std::abs(correlationOf(grain, {2, 0, 0}) - std::exp(-4 / 9.0)), 0.02);
        QCOMPARE_LT(std::abs(correlationOf(grain, {0, 3, 0}) - std::exp(-1.0)), 0.03);
        QCOMPARE(toString(parseNoise("grain:0.01,1.5")), "grain:0.01,1.5");
    }

    void simulatedShotNoiseIsPoisson() {
        for (const double photons : {8.0, 4000.0}) {
            const Plane counts =
                noisy(Image(Plane({300, 300}, 0.25)), "shot:" + std::to_string(photons)).plane();
            double mean = 0;
            double squares = 0;
            double zeros = 0;
            for (const double value : counts.values()) {
                mean += value * photons / 90000;
                squares += std::pow((value - 0.25) * photons, 2) / 90000;
                zeros += value == 0 ? 1.0 / 90000 : 0;
            }
            QCOMPARE_LT(std::abs(mean / (photons / 4) - 1), 0.01);
            QCOMPARE_LT(std::abs(squares / mean - 1), 0.02);
            QCOMPARE_LT(std::abs(zeros - std::exp(-photons / 4)), 0.005);
        }
    }

    void theCosinePowersAreThoseOfSampledGrain() {
        const Image grain = noisy(Image(Plane({400, 400})), "grain:1,0.8");
        NoiseGrain model{.whiteShare = 0};
        for (int lag = 1; lag < 8; ++lag)
            model.correlation[0].push_back(correlationOf(grain.plane(), {lag, 0, 0}));
        model.correlation[1] = model.correlation[0];
        const noise::Blocks blocks =
            noise::sampleBlocks(grain, Mask(grain.extent()), {{6, 4, 1}, 20000, false, {-50, 50}}, {});
        const std::vector<double> powers = noise::cosinePowers(model, blocks.sides);
        for (std::size_t k = 0; k < powers.size(); ++k) {
            double mean = 0;
            for (const noise::Block& block : blocks.all)
                mean += 1e4 * block.power[k] / static_cast<double>(blocks.all.size());
            QCOMPARE_LT(std::abs(mean - powers[k]), 0.06 * powers[k] + 0.01);
        }
    }

    void findsTheLevelAndWidthOfGrain() {
        for (const double width : {0.0, 0.6, 1.0, 1.6}) {
            const Plane grain =
                noisy(Image(Plane({320, 320})), "grain:0.0016," + std::to_string(width)).plane();
            const NoiseLevel found = estimate(noisy(photograph(), "grain:0.0016," + std::to_string(width)));
            QCOMPARE_LT(std::abs(found.sigma / 0.04 - 1), 0.1);
            for (const Voxel step : {Voxel{1, 0, 0}, Voxel{0, 2, 0}})
                QCOMPARE_LT(std::abs(found.grain.between(step) - correlationOf(grain, step)), 0.08);
            QVERIFY(found.outlierRate == 0 && !found.rician && found.byPlace.empty() &&
                    found.byBrightness.empty());
        }
    }

    void findsHowNoiseGrowsWithBrightness() {
        const NoiseLevel found = estimate(noisy(photograph(), "shot:200"));
        for (const double level : {0.15, 0.8})
            QCOMPARE_LT(std::abs(found.sigma * found.gainAt(level) / std::sqrt(level / 200) - 1), 0.15);
        QVERIFY(found.outlierRate == 0 && !found.rician);
        QVERIFY(describe(found).ends_with("stronger where it is bright"));
    }

    void findsHowNoiseChangesAcrossThePicture() {
        Plane values = photograph().plane();
        const auto sigmaAt = [](Voxel at) { return 0.02 + 0.05 * at.x / 320; };
        Random random(1);
        forVoxels(boxOf(values.extent()), [&](Voxel at) { values(at) += sigmaAt(at) * random.normal(); });
        const NoiseLevel found = estimate(Image(values));
        for (const Voxel at : {Voxel{40, 50, 0}, Voxel{160, 30, 0}, Voxel{290, 80, 0}})
            QCOMPARE_LT(std::abs(found.sigma * found.gainAt(at, values.extent()) / sigmaAt(at) - 1), 0.15);
        QCOMPARE(found.outlierRate, 0.0);
    }

    void findsCoarserNoiseInColour() {
        const Plane fine = noisy(photograph(), "gaussian:0.0004").plane();
        const auto coarse = [&](int seed) {
            return noisy(Image(Plane(fine.extent())), "grain:0.0004,1.4", 2 + seed % 3).plane();
        };
        Image colour(fine.extent(), SampleType::Float32, 3);
        for (int channel = 0; channel < 3; ++channel) {
            Plane values = fine;
            const Plane added = coarse(channel);
            const Plane taken = coarse(channel + 1);
            for (std::size_t i = 0; i < values.size(); ++i)
                values[i] += added[i] - taken[i];
            colour.setPlane(channel, values);
        }
        const NoiseLevel found = estimate(colour);
        QVERIFY(found.grain.isWhite());
        QCOMPARE_LT(std::abs(found.sigma * found.grain.gain / (0.02 * std::sqrt(3)) - 1), 0.1);
        QCOMPARE_GT(found.chroma.between({1, 0, 0}), 0.8);
    }

    void textureIsNotNoise() {
        for (const char* name : {"camera.png", "brick.png"}) {
            const NoiseLevel found = estimate(photograph(name));
            QVERIFY2(found.sigma < 0.008 && found.outlierRate == 0, describe(found).c_str());
        }
    }

    void paddingIsLeftOutAndFound() {
        Plane values = noisy(photograph(), "gaussian:0.0009").plane();
        Mask padding(values.extent());
        forVoxels(boxOf(values.extent()), [&](Voxel at) {
            padding(at) = std::hypot(at.x - 160, at.y - 100) > 90 || (at.x == 160 && at.y < 60);
            values(at) = padding(at) != 0 ? -2 : values(at);
        });
        QCOMPARE_LT(std::abs(estimate(Image(values)).sigma / 0.03 - 1), 0.1);
        QVERIFY(constantAreas(Image(values), Mask(values.extent()), {}) == padding);
    }

    void seesTheGridOfJpeg() {
        Plane values = noisy(photograph(), "gaussian:0.001").plane();
        QVERIFY(!noise::hasJpegGrid(Image(values), Mask(values.extent())));
        forVoxels(boxOf(values.extent()),
                  [&](Voxel at) { values(at) += 0.03 * Random((at.x + 3) / 8, at.y / 8).normal(); });
        QVERIFY(noise::hasJpegGrid(Image(values), Mask(values.extent())));
    }

    void theNetworkFindsTheLevelAndWidthOfAPhotographsGrain() {
        for (const double width : {0.0, 0.9}) {
            const std::string kind = "grain:0.0004," + std::to_string(width);
            const Image image = test::storedAs(noisy(photograph(), kind), SampleType::UInt8);
            const NoiseLevel found = noise::estimateModel(image, Mask(image.extent()), Rician::Off, true, {});
            QCOMPARE_LT(std::abs(found.sigma / 255 / 0.02 - 1), 0.2);
            QCOMPARE_LT(std::abs(found.grain.between({1, 0, 0}) -
                                 correlationOf(noisy(Image(Plane({320, 320})), kind).plane(), {1, 0, 0})),
                        0.15);
        }
    }

    void airOfAnyKindLeavesTheTissueItsNoise() {
        const Plane head = test::brainPart(boxAt({0, 0, 4}, {181, 217, 8})).plane();
        for (const double air : {0.002, 0.03, 0.4}) {
            Plane values({260, 260, 8});
            Random random(3);
            forVoxels(boxOf(values.extent()), [&](Voxel at) {
                const Voxel within = at - Voxel{40, 20, 0};
                const bool inside = std::hypot((within.x - 90) / 65.0, (within.y - 108) / 80.0) < 1;
                values(at) = inside ? head(within) + 0.03 * random.normal() : air * (2 + random.normal());
            });
            const NoiseLevel found = estimateNoiseModel(Image(values), Mask(values.extent()), Rician::Off);
            const double sigma =
                found.sigma * found.gainAt(head(90, 70, 4)) * found.gainAt({130, 90, 4}, values.extent());
            QVERIFY2(std::abs(sigma / 0.03 - 1) < 0.15 && found.outlierRate == 0, describe(found).c_str());
        }
    }

    void theAnatomyOfThickSlicesIsNotTakenForGrain() {
        // Each slice shows another part of a head.
        const Plane head = test::brainPart(boxAt({0, 0, 8}, {181, 217, 1})).plane();
        Plane pattern({110, 110, 12});
        Random random(5);
        forVoxels(boxOf(pattern.extent()), [&](Voxel at) {
            pattern(at) = head(at.x + 20 + at.z % 3 * 15, at.y + 25 + at.z / 3 * 18) + 0.01 * random.normal();
        });
        Image scan(pattern);
        scan.metadata().spacing = {0.7, 0.7, 6};
        const NoiseLevel found = estimateNoiseModel(scan, Mask(scan.extent()), Rician::Off);
        QVERIFY2(std::abs(found.sigma / 0.01 - 1) < 0.25 && found.grain.isWhite(), describe(found).c_str());
    }

    void outliersAreToldFromCoarseAnatomyOnAnyScale() {
        const Image clean = test::brainPart(boxAt({20, 30, 0}, {140, 160, 16}), cube(2));
        QCOMPARE(estimate(noisy(clean, "gaussian:0.0001")).outlierRate, 0.0);
        const Image spotted = noisy(clean, "gmm:0.0001,0.1,0.01");
        const NoiseLevel found = estimate(spotted);
        QVERIFY2(found.outlierRate > 0.005 && found.outlierRate < 0.025, describe(found).c_str());
        Plane values = spotted.plane();
        for (double& value : values.values())
            value *= 3e6;
        QCOMPARE_LT(std::abs(estimate(Image(values)).outlierRate / found.outlierRate - 1), 1e-3);
    }

    void findsBandsAndTakesNoPictureForThem() {
        for (const char* name : {"camera.png", "brick.png"}) {
            Plane values = noisy(photograph(name), "gaussian:0.0004").plane();
            QVERIFY(estimate(Image(values)).banding == NoiseLevel().banding);
            forVoxels(boxOf(values.extent()),
                      [&](Voxel at) { values(at) += 0.03 * Random(7, at.x).normal(); });
            const NoiseLevel found = estimate(Image(values));
            QCOMPARE(found.banding[0], 0.0);
            QCOMPARE_LT(std::abs(found.banding[1] / 0.03 - 1), 0.25);
            QCOMPARE_LT(std::abs(found.sigma / 0.02 - 1), 0.15);
        }
    }
};

QTEST_APPLESS_MAIN(NoiseTest)
#include "estimate_test.moc"

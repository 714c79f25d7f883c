#include "tests/support/pictures.h"

#include <lacuna/imaging/box.h>
#include <lacuna/imaging/gaps.h>
#include <lacuna/imaging/metrics.h>
#include <lacuna/io/image_file.h>
#include <lacuna/noise/outliers.h>
#include <lacuna/pipeline/diagnosis.h>
#include <lacuna/pipeline/run.h>
#include <lacuna/support/parallel.h>
#include <lacuna/support/random.h>

#include <QTemporaryDir>
#include <QTest>

#include <cmath>

using namespace lacuna;

namespace {

Image photograph(int side = 160) {
    Plane values =
        crop(readImage(test::samplePath("camera.png")).image.plane(), boxAt({200, 40, 0}, {side, side, 1}));
    for (double& value : values.values())
        value /= 255;
    return Image(values);
}

Image noisy(Image image, std::string_view noise) {
    addNoise(image, {.noise = parseNoise(noise)});
    return image;
}

const Recipe automatic{.denoise = {Denoise::Mode::Auto}};

Restoration run(const Image& image, const Recipe& recipe = automatic, const Mask& mask = {}) {
    return restore(Inputs{std::make_shared<const Image>(image),
                          mask.empty() ? nullptr : std::make_shared<const Mask>(mask)},
                   recipe);
}

double errorIn(const Image& image, const Image& clean, const Box& box) {
    return rmse(Image(crop(image.plane(), box)), Image(crop(clean.plane(), box)));
}

} // namespace

/// Removing noise by its model.
class CleaningTest : public QObject {
    Q_OBJECT

private slots:
    void cleanup() { setThreadCount(0); }

    void theModelBeatsEveryWhiteLevel() {
        const Image clean = photograph();
        for (const char* noise : {"grain:0.0025,0.9", "shot:60"}) {
            const Image input = noisy(clean, noise);
            const double score = psnr(*run(input).image, clean);
            QCOMPARE_GT(score, psnr(input, clean) + 4);
            for (const double sigma : {0.06, 0.09, 0.12})
                QCOMPARE_GT(score,
                            psnr(*run(input, {.denoise = {Denoise::Mode::Sigma, sigma}}).image, clean));
        }
    }

    void aBrightObjectChangesNothingElsewhere() {
        const Image clean = photograph();
        const Image input = noisy(clean, "gaussian:0.0016");
        Plane lit = input.plane();
        forVoxels({{0, 140, 0}, {160, 160, 1}}, [&](Voxel at) { lit(at) += 40; });
        const Box far{{}, {160, 110, 1}};
        QCOMPARE_LT(errorIn(*run(Image(lit)).image, clean, far),
                    1.03 * errorIn(*run(input).image, clean, far));
    }

    void constantAreasComeBackAsTheyWere() {
        const Image clean = photograph();
        Plane values = noisy(clean, "gaussian:0.0016").plane();
        const Box padding{{}, {40, 160, 1}};
        forVoxels(padding, [&](Voxel at) { values(at) = 0; });
        const Image result = *run(Image(values)).image;
        QVERIFY(crop(result.plane(), padding) == Plane(padding.extent()));
        QCOMPARE_LT(errorIn(result, clean, {{40, 0, 0}, {48, 160, 1}}), 0.025);
    }

    void strengthKeepsAShareOfTheNoise() {
        const Image input = noisy(photograph(64), "gaussian:0.0016");
        Recipe recipe = automatic;
        const double removed = rmse(*run(input).image, input);
        recipe.parameters["strength"] = 0.25;
        QCOMPARE_LT(std::abs(rmse(*run(input, recipe).image, input) / removed - 0.25), 1e-3);
    }

    void holesAndGrainGoTogether() {
        const Image clean = photograph();
        const Mask scratches = makeMask(clean.extent(), {Pattern::Scratches, 0.97});
        const Image input = noisy(clean, "grain:0.0025,0.9");
        QCOMPARE_GT(psnr(*run(input, automatic, scratches).image, clean), psnr(*run(input).image, clean) - 1);
    }

    void aHoleInAGrainyPictureGetsItsGrain() {
        Image clean(Plane({160, 160}, 0.3));
        Plane values = clean.plane();
        forVoxels({{0, 120, 0}, {160, 160, 1}}, [&](Voxel at) { values(at) = 0.8; });
        clean = Image(values);
        Mask hole(clean.extent());
        const Box box = boxAt({20, 40, 0}, {120, 14, 1});
        forVoxels(box, [&](Voxel at) { hole(at) = 1; });
        for (const char* noise : {"gaussian:0.0016", "grain:0.0016,0.9"}) {
            const Image input = noisy(clean, noise);
            QCOMPARE_LT(std::abs(errorIn(*run(input, {}, hole).image, clean, box) / 0.04 - 1), 0.2);
            QCOMPARE_LT(errorIn(*run(input, {.parameters = {{"texture", 0.0}}}, hole).image, clean, box),
                        0.025);
        }
    }

    void aWideHoleIsAsCleanAsItsSurroundings() {
        Plane values({160, 160}, 0.3);
        forVoxels({{0, 130, 0}, {160, 160, 1}}, [&](Voxel at) { values(at) = 0.8; });
        const Image clean(values);
        const Box box = boxAt({40, 30, 0}, {70, 60, 1});
        Mask hole(clean.extent());
        forVoxels(box, [&](Voxel at) { hole(at) = 1; });
        const Image input = noisy(clean, "gaussian:0.0016");
        QCOMPARE_LT(errorIn(*run(input, automatic, hole).image, clean, box), 0.004);
        const Recipe half{.parameters = {{"strength", 0.5}}, .denoise = automatic.denoise};
        QCOMPARE_LT(std::abs(errorIn(*run(input, half, hole).image, clean, box) / 0.02 - 1), 0.2);
    }

    void aHoleInPaddingGetsNoGrain() {
        Plane values = noisy(photograph(), "gaussian:0.003").plane();
        const Box padding{{}, {60, 160, 1}};
        forVoxels(padding, [&](Voxel at) { values(at) = 0; });
        Mask hole(values.extent());
        forVoxels(boxAt({14, 70, 0}, {12, 12, 1}), [&](Voxel at) { hole(at) = 1; });
        QCOMPARE_LT(errorIn(*run(Image(values), {}, hole).image, Image(values), padding), 1e-4);
    }

    void narrowBarsAndScatteredHolesDoNotHideTheNoise() {
        Plane values = noisy(photograph(), "grain:0.0025,0.9").plane();
        forVoxels({{}, {160, 8, 1}}, [&](Voxel at) { values(at) = 0.5; });
        for (const Mask& holes : {Mask(), test::randomMask(values.extent(), 0.98)}) {
            const NoiseLevel found =
                *run(Image(values), {.quality = Quality::Fast, .denoise = automatic.denoise}, holes).noise;
            QVERIFY2(std::abs(found.sigma / 0.05 - 1) < 0.2 && found.outlierRate == 0,
                     describe(found).c_str());
        }
    }

    void noStrengthLeavesRicianNoiseAsItIs() {
        Plane values({64, 64});
        forVoxels({{}, {64, 32, 1}}, [&](Voxel at) { values(at) = 0.7; });
        const Image input = noisy(Image(values), "rician:0.0025");
        const Recipe recipe{.parameters = {{"strength", 0.0}, {"rician", "on"}},
                            .denoise = automatic.denoise};
        QCOMPARE_LT(rmse(*run(input, recipe).image, input), 1e-3);
    }

    void theRoundsOwnParametersStillMatter() {
        const Image input = noisy(photograph(48), "gaussian:0.0016");
        const auto smoothed = [&](double level) {
            return run(input, {.parameters = {{"smoothing", level}}, .denoise = automatic.denoise}).image;
        };
        QCOMPARE_GT(rmse(*smoothed(0.004), *smoothed(0.1)), 0.005);
    }

    void tilesLeaveNoSeamWhateverTheThreads() {
        const Image clean(Plane({2100, 24}, 0.5));
        const Image input = noisy(clean, "gaussian:0.0016");
        const Recipe recipe{.quality = Quality::Fast, .denoise = {Denoise::Mode::Sigma, 0.04}};
        const ImagePtr result = run(input, recipe).image;
        for (const int seam : {700, 1400})
            QCOMPARE_LT(errorIn(*result, clean, boxAt({seam - 4, 0, 0}, {8, 24, 1})),
                        2 * rmse(*result, clean));
        setThreadCount(1);
        QVERIFY(run(input, recipe).image->sameSamples(*result));
    }

    void aCompressedPhotographLosesItsNoise() {
        const Image clean = test::storedAs(photograph(), SampleType::UInt8);
        const QTemporaryDir folder;
        const std::string path = folder.filePath("noisy.jpg").toStdString();
        writeImage(path, noisy(clean, "grain:0.0005,0.9"), Overwrite::Refuse);
        const Image input = readImage(path).image;
        for (const Quality quality : {Quality::Fast, Quality::Balanced})
            QCOMPARE_GT(psnr(*run(input, {.quality = quality, .denoise = automatic.denoise}).image, clean),
                        psnr(input, clean) + 3);
    }

    void noNetworkSuppliesAMeasurement() {
        const Image picture = test::storedAs(photograph(48), SampleType::UInt8);
        const QTemporaryDir folder;
        const auto takenForOne = [&](const Image& image, const char* name) {
            const std::string path = folder.filePath(name).toStdString();
            writeImage(path, image, Overwrite::Refuse);
            return isPhotograph(prepare({std::make_shared<const Image>(readImage(path).image)}, {}));
        };
        QVERIFY(takenForOne(picture, "a.jpg"));
        for (const char* name : {"a.dcm", "a.nii", "a.nrrd", "a.csv", "a.npy", "a.mat"})
            QVERIFY2(!takenForOne(picture, name), name);
        QVERIFY(!takenForOne(test::storedAs(photograph(48), SampleType::UInt16), "a.png"));
        QVERIFY(!isPhotograph(
            prepare({std::make_shared<const Image>(Extent{9, 9, 4}, SampleType::UInt8)}, {.slice = 1})));
    }

    void bandsAreRemoved() {
        const Image clean = photograph();
        Plane values = noisy(clean, "gaussian:0.0004").plane();
        const double plain = rmse(*run(Image(values)).image, clean);
        forVoxels(boxOf(values.extent()), [&](Voxel at) { values(at) += 0.03 * Random(7, at.y).normal(); });
        QCOMPARE_LT(rmse(*run(Image(values)).image, clean), std::hypot(plain, 0.03 * 0.6));
    }

    void rareHitsGoAndBeadsKeepTheirLight() {
        Plane clean({120, 120}, 100);
        forVoxels(boxOf(clean.extent()), [&](Voxel at) {
            clean(at) +=
                3000 * std::exp(-(std::pow(at.x % 40 - 20.3, 2) + std::pow(at.y % 40 - 19.6, 2)) / 2.5);
        });
        Plane values = clean;
        Random random(6);
        for (std::size_t i = 0; i < values.size(); ++i)
            values[i] += 10 * random.normal() + (i % 577 == 0 && clean[i] < 101 ? 2000 : 0);
        const Restoration result = run(Image(values));
        QVERIFY(result.outliers && countMissing(*result.outliers) >= 20);
        for (std::size_t i = 0; i < values.size(); ++i)
            QCOMPARE_LT(
                std::abs(result.image->at(static_cast<int>(i % 120), static_cast<int>(i / 120)) - clean[i]),
                80.0);
    }

    void aThinLineWithGapsIsNoRowOfSpikes() {
        Plane values({120, 120});
        Mask missing(values.extent());
        Mask hits(values.extent());
        Random random(8);
        forVoxels(boxOf(values.extent()), [&](Voxel at) {
            missing(at) = random.uniform() < 0.3;
            hits(at) = at.x % 20 == 10 && at.y % 20 == 10 && missing(at) == 0;
            values(at) = (at.y % 20 == 0 || hits(at) != 0 ? 0.2 : 0.8) + 0.01 * random.normal();
        });
        const Mask spikes = noise::spikesIn(Image(values), missing, 0.01, {});
        QCOMPARE(countMissing(united(spikes, hits)), countMissing(spikes));
        // Of 500 known pixels on the lines, about 4 have lost their four nearest neighbours there.
        QCOMPARE_LE(countMissing(spikes), countMissing(hits) + 12);
    }

    void anAbsurdSampleIsNamedAndFilled() {
        const Image clean = photograph(64);
        Plane values = noisy(clean, "gaussian:0.0004").plane();
        values(5, 9) = -3e25;
        const Restoration result = run(Image(values));
        QVERIFY(result.notes.at(0).find("-3e+25") != std::string::npos);
        QCOMPARE_LT(rmse(*result.image, clean), 0.02);
    }

    void aDeviationMayBeGivenInTheFilesUnits() {
        const Image input = test::storedAs(noisy(photograph(48), "gaussian:0.0016"), SampleType::UInt8);
        const ImagePtr expected = run(input, {.denoise = parseDenoise("0.0625")}).image;
        for (const char* text : {"15.9375", "15.9375u"})
            QVERIFY(run(input, {.denoise = parseDenoise(text)}).image->sameSamples(*expected));
        QVERIFY(recipeFromJson(toJson({.denoise = parseDenoise("0.5u")})).denoise ==
                Denoise({Denoise::Mode::Sigma, 0.5, true}));
    }

    void slicesAndFramesShareOneEstimate() {
        const Plane picture = photograph(64).plane();
        Plane volume({64, 64, 5});
        std::vector<Inputs> frames;
        Random random(2);
        for (int z = 0; z < 5; ++z) {
            const Box slice = boxAt({0, 0, z}, {64, 64, 1});
            forVoxels(slice, [&](Voxel at) {
                volume(at) = picture(at.x, at.y) + (z == 0 ? 0.02 : 0.06) * random.normal();
            });
            frames.push_back({std::make_shared<const Image>(crop(volume, slice))});
        }
        const Recipe recipe{
            .quality = Quality::Fast, .parameters = {{"dimensions", "2"}}, .denoise = automatic.denoise};
        QCOMPARE_GT(run(Image(volume), recipe).noise->sigma, 0.045);
        QCOMPARE_GT(restoreSeries(prepareSeries(frames, recipe), recipe).overall.noise->sigma, 0.05);
    }

    void aCleanOrTinyPictureGetsANoteAndComesBack() {
        const Image clean = photograph();
        const Restoration kept = run(clean);
        QCOMPARE_LT(rmse(*kept.image, clean), 0.006);
        QVERIFY(kept.notes.at(0).starts_with("little noise"));
        for (const Image& tiny : {noisy(photograph(7), "gaussian:0.01"), Image(Plane({50, 50}, 0.3))}) {
            const Restoration result = run(tiny);
            QVERIFY(result.image->sameSamples(tiny) && result.notes.at(0).starts_with("no noise was found"));
        }
    }
};

QTEST_APPLESS_MAIN(CleaningTest)
#include "cleaning_test.moc"

#include "tests/support/pictures.h"
#include "tests/support/volumes.h"

#include <lacuna/imaging/metrics.h>
#include <lacuna/patches/lattice.h>
#include <lacuna/pipeline/registry.h>
#include <lacuna/pipeline/run.h>
#include <lacuna/support/parallel.h>
#include <lacuna/support/random.h>

#include <QTest>

#include <cmath>

using namespace lacuna;

namespace {

/// Around the ventricles.
const Box deep = boxAt({70, 90, 0}, {36, 36, 16});
/// Air, scalp and skull.
const Box edge = boxAt({0, 20, 0}, {40, 40, 16});

Restoration run(const Image& clean, const Recipe& recipe, const Mask& mask = {}) {
    const auto image = std::make_shared<const Image>(clean);
    return restore(Inputs{image, mask.empty() ? nullptr : std::make_shared<const Mask>(mask), image}, recipe);
}

Recipe with(Recipe recipe, const char* name, const ParameterValue& value) {
    recipe.parameters[name] = value;
    return recipe;
}

Recipe denoising(std::string_view noise, double keep = 1) {
    return {.damage = Damage{.keep = keep, .noise = parseNoise(noise)},
            .quality = Quality::Fast,
            .denoise = {Denoise::Mode::Auto}};
}

/// In dB, over restoring each slice alone.
double gain(const Image& clean, const Recipe& recipe, const Mask& mask = {}) {
    return run(clean, recipe, mask).scores->psnr -
           run(clean, with(recipe, "dimensions", "2"), mask).scores->psnr;
}

Mask lostSlices(const Extent& extent, std::initializer_list<int> slices) {
    Mask mask(extent);
    for (const int z : slices)
        std::fill_n(&mask(0, 0, z), extent.width * extent.height, 1);
    return mask;
}

const Recipe halfMissing{Damage(), "patches", Quality::Fast};

} // namespace

/// The patch solver in three dimensions.
class VolumeTest : public QObject {
    Q_OBJECT

private slots:
    void cleanup() { setThreadCount(0); }

    void theThirdDimensionHelpsWithEveryKindOfDamage() {
        const Image clean = test::brainPart(deep);
        QCOMPARE_GT(gain(clean, halfMissing), 2.5);
        QCOMPARE_GT(gain(clean, denoising("gaussian:0.0025")), 1.5);
        QCOMPARE_GT(gain(clean, denoising("gmm:0.0001,0.1,0.05", 0.9)), 1.5);
        QCOMPARE_GT(gain(clean, {}, test::ball(clean.extent(), {18, 18, 8}, 5)), 1.5);
    }

    void patchesAndSearchesFollowTheSpacing() {
        using namespace patches;
        const Extent roomy{100, 100, 100};
        QVERIFY(patchShape({roomy}, 8) == cube(4));
        QVERIFY(patchShape({{100, 100}}, 8) == Voxel({8, 8, 1}));
        QCOMPARE(patchShape({{100, 100, 2}}, 8).z, 2);
        for (int axis = 0; axis < 3; ++axis) {
            Lattice lattice{roomy};
            lattice.spacing.at(axis) = 4;
            const Voxel patch = patchShape(lattice, 8);
            const Voxel radii = searchRadii(lattice, patch, 15);
            QCOMPARE(patch[axis], 2);
            QCOMPARE_GE(patch[(axis + 1) % 3], 5);
            QCOMPARE_GE(radii[(axis + 1) % 3], 3 * radii[axis]);
        }
    }

    void thickSlicesAndThinVolumesLoseNothing() {
        const Box wide = boxAt({50, 70, 0}, {64, 64, 16});
        QCOMPARE_GT(gain(test::brainPart(wide, {1, 1, 3}), halfMissing), 0.0);
        QCOMPARE_GT(gain(test::brainPart(wide, {4, 1, 1}), halfMissing), 0.0);
        QCOMPARE_GE(gain(test::brainPart(wide, {1, 1, 8}), halfMissing), 0.0);
        for (const int depth : {2, 3}) {
            const Image thin = test::brainPart(boxAt({50, 70, 6}, {64, 64, depth}));
            QCOMPARE_GE(gain(thin, halfMissing), 0.0);
            QCOMPARE_GE(gain(thin, denoising("gaussian:0.0025")), 0.0);
        }
    }

    void unrelatedPagesAreRestoredAlone() {
        Image pages({48, 48, 6}, SampleType::Float64);
        for (int z = 0; z < 6; ++z)
            insertSlice(pages, Axis::Z, z,
                        test::brainPart(boxAt({20 + 17 * z, 150 - 25 * z, 2 * z}, {48, 48, 1})));
        for (const Recipe& recipe : {halfMissing, denoising("gaussian:0.005")}) {
            const Restoration result = run(pages, recipe);
            QCOMPARE(result.dimensions, 2);
            QVERIFY(result.notes.at(0).ends_with("(dimensions=2)"));
            QVERIFY(result.image->sameSamples(*run(pages, with(recipe, "dimensions", "2")).image));
        }
        QCOMPARE(run(pages, with(halfMissing, "dimensions", "3")).dimensions, 3);
        QVERIFY(run(test::brainPart(deep), halfMissing).notes.at(0).ends_with("(dimensions=3)"));
    }

    /// With two dimensions, lost slices are interpolated.
    void lostSlicesAreRestored() {
        const Image clean = test::brainPart(deep);
        const Extent& extent = clean.extent();
        QCOMPARE_GT(gain(clean, {}, lostSlices(extent, {7})), 5.0);
        QCOMPARE_GT(gain(clean, {}, lostSlices(extent, {6, 7, 8})), 2.0);
        QCOMPARE_GT(gain(clean, {}, lostSlices(extent, {0, 15})), 3.0);
        QCOMPARE_GT(gain(clean, {}, lostSlices(extent, {14, 15})), 1.0);
        QCOMPARE_GT(gain(clean, {}, lostSlices(extent, {1, 3, 5, 7, 9, 11, 13})), 0.5);
    }

    void aLostThickSliceIsRestoredToo() {
        const Image clean = test::brainPart(boxAt({50, 70, 0}, {60, 60, 15}), {1, 1, 3});
        const Mask lost = lostSlices(clean.extent(), {2});
        QCOMPARE_GT(gain(clean, {}, lost), 0.0);
        const Image three = test::brainPart(boxAt({50, 70, 0}, {30, 30, 15}), {1, 1, 5});
        QCOMPARE_GE(gain(three, {}, lostSlices(three.extent(), {1})), 0.0);
        QCOMPARE(run(three, {.slice = 1}, lostSlices(three.extent(), {1})).dimensions, 3);
    }

    void aSliceIsMendedFromItsNeighbours() {
        const Image clean = test::brainPart(deep);
        Mask hole(clean.extent());
        forVoxels(boxAt({8, 8, 8}, {20, 20, 1}), [&](Voxel at) { hole(at) = 1; });
        QCOMPARE_GT(gain(clean, {.slice = 8}, hole), 10.0);
        const Restoration lost = run(clean, {.slice = 7}, lostSlices(clean.extent(), {6, 7}));
        QVERIFY(lost.image->extent() == Extent({36, 36}));
        QCOMPARE_GT(lost.scores->psnr, 38.0);
    }

    void aSlicesNeighboursAreDamagedToo() {
        const auto clean = std::make_shared<const Image>(test::brainPart(deep));
        for (const Pattern pattern : {Pattern::Random, Pattern::Slices, Pattern::Lesions}) {
            Recipe recipe = denoising("rician:0.001", 0.7);
            recipe.damage->pattern = pattern;
            recipe.axis = Axis::Y;
            const Scene damaged = prepare({clean}, recipe);
            recipe.slice = 20;
            const ImagePtr simulated = restore(Inputs{clean}, recipe).image;
            recipe.damage.reset();
            QVERIFY(simulated->sameSamples(*restore(Inputs{damaged.damaged, damaged.missing}, recipe).image));
        }
    }

    void aLesionGetsNoCopiedTextureUnlessAsked() {
        const Image clean = test::brainPart(boxAt({60, 80, 0}, {56, 56, 16}));
        const Mask lesion = test::ball(clean.extent(), {28, 28, 8}, 11);
        for (const Recipe& recipe :
             {Recipe{.quality = Quality::Fast},
              Recipe{.quality = Quality::Fast, .parameters = {{"dimensions", "2"}}, .slice = 8}}) {
            const Restoration usual = run(clean, recipe, lesion);
            QVERIFY(usual.image->sameSamples(*run(clean, with(recipe, "texture", 0.0), lesion).image));
            const Restoration textured = run(clean, with(recipe, "texture", 1.0), lesion);
            QVERIFY(!usual.image->sameSamples(*textured.image));
            QCOMPARE_GT(textured.scores->psnr, usual.scores->psnr - 6);
        }
    }

    void ricianBiasIsRemovedWhereItIsFoundOrForced() {
        const Image clean = test::brainPart(edge);
        constexpr double sigma = 0.05;
        const auto meanInAir = [&](const Restoration& result, int z) {
            double sum = 0;
            double count = 0;
            forVoxels(boxOf(result.image->extent()), [&](Voxel at) {
                const bool air = clean.at(at.x, at.y, z + at.z) == 0;
                sum += air ? result.image->at(at.x, at.y, at.z) : 0;
                count += air ? 1 : 0;
            });
            return sum / count / sigma;
        };
        Recipe rician = denoising("rician:0.0025");
        const Restoration found = run(clean, rician);
        QVERIFY(found.noise->rician && found.notes.back().find("Rician") != std::string::npos);
        QCOMPARE_LT(meanInAir(found, 0), 0.4);
        const Restoration forbidden = run(clean, with(rician, "rician", "off"));
        QVERIFY(!forbidden.noise->rician);
        QCOMPARE_GT(meanInAir(forbidden, 0), 1.1);

        const Restoration gaussian = run(clean, denoising("gaussian:0.0025"));
        QVERIFY(!gaussian.noise->rician);
        QCOMPARE_LT(std::abs(meanInAir(gaussian, 0)), 0.1);

        rician.slice = 8;
        QCOMPARE_LT(meanInAir(run(clean, with(rician, "dimensions", "2")), 8), 0.5);
        rician.denoise = {Denoise::Mode::Sigma, sigma};
        QVERIFY(!run(clean, rician).noise->rician);
        QCOMPARE_LT(meanInAir(run(clean, with(rician, "rician", "on")), 8), 0.4);
    }

    void theThreadCountChangesNothing() {
        const Image clean = test::brainPart(boxAt({40, 90, 0}, {100, 50, 16}));
        Mask lesions = test::ball(clean.extent(), {10, 20, 8}, 7);
        lesions(90, 40, 3) = 1;
        const auto both = [&](int threads) {
            setThreadCount(threads);
            return std::pair(run(clean, {.quality = Quality::Fast}, lesions).image,
                             run(clean, with(denoising("gmm:0.001,0.1,0.05", 0.8), "rounds", 2.0)).image);
        };
        const auto alone = both(1);
        const auto shared = both(3);
        QVERIFY(shared.first->sameSamples(*alone.first) && shared.second->sameSamples(*alone.second));
    }

    void tilesLeaveNoSeam() {
        Plane values({900, 8, 8});
        forVoxels(boxOf(values.extent()),
                  [&](Voxel at) { values(at) = 0.5 + 0.3 * std::sin(0.5 * at.x + 0.2 * at.z); });
        const Plane found = run(Image(values), with({Damage()}, "dimensions", "3")).image->plane();
        // The volume's own edges have less to go by than a seam has.
        forVoxels(boxOf(values.extent()).grown({-8, -1, -1}),
                  [&](Voxel at) { QCOMPARE_LT(std::abs(found(at) - values(at)), 0.01); });
    }

    void anyShapeSpacingAndSettingGivesAnEstimateInRange() {
        Random random(4);
        const auto between = [&](int low, int high) {
            return low + static_cast<int>(random.below(high - low + 1));
        };
        for (int trial = 0; trial < 60; ++trial) {
            Image volume({between(1, 20), between(1, 20), between(2, 14)}, SampleType::Float32,
                         trial % 4 == 0 ? 3 : 1);
            for (double& side : volume.metadata().spacing)
                side = std::exp(random.uniform(-2, 2));
            Plane ramp(volume.extent());
            forVoxels(boxOf(ramp.extent()), [&](Voxel at) { ramp(at) = 0.2 + 0.01 * (at.x + at.y + at.z); });
            for (int channel = 0; channel < volume.channels(); ++channel)
                volume.setPlane(channel, ramp);
            const Recipe recipe{.damage = Damage{static_cast<Pattern>(trial % 8), random.uniform(0.3, 1),
                                                 parseNoise(trial % 3 == 0 ? "gmm:0.0001,0.1,0.05" : "none")},
                                .parameters = {{"dimensions", "3"},
                                               {"rounds", 3.0},
                                               {"sizes", 3.0},
                                               {"texture", 1.0},
                                               {"patch-size", 1.0 * between(4, 16)},
                                               {"search-radius", 1.0 * between(3, 40)},
                                               {"overlap", random.uniform(1, 4)}},
                                .denoise = {trial % 3 == 0 ? Denoise::Mode::Auto : Denoise::Mode::Off}};
            QVERIFY2(run(volume, recipe).scores->rmse < 0.15, qPrintable(QString::number(trial)));
        }
    }

    /// Patches of a plane wave span two dimensions.
    void theSpectrumIsThatOfTheGroupUnderTheVoxel() {
        Plane values({20, 20, 40}, 0.5);
        forVoxels({{0, 0, 20}, {20, 20, 40}},
                  [&](Voxel at) { values(at) += 0.3 * std::sin(0.3 * (at.x + at.y + at.z)); });
        const SolverSpec& solver = solverSpec("patches");
        const Parameters parameters = resolveParameters(solver, {{"group-size", 300.0}});
        const PatchGroup wave = solver.spectrumAt(Image(values), {10, 10, 33}, parameters);
        QCOMPARE(wave.singularValues.size(), std::size_t(2));
        QVERIFY(wave.patches.size() == 300 && std::ranges::all_of(wave.patches, [](const Box& patch) {
                    return patch.sides() == cube(4) && patch.low.z >= 20;
                }));
        QVERIFY(solver.spectrumAt(Image(values), {10, 10, 4}, parameters).singularValues.empty());
    }
};

QTEST_APPLESS_MAIN(VolumeTest)
#include "volume_test.moc"

#include "tests/support/pictures.h"
#include "tests/support/volumes.h"

#include <lacuna/imaging/metrics.h>
#include <lacuna/linalg/dense_svd.h>
#include <lacuna/pipeline/noise_image.h>
#include <lacuna/pipeline/run.h>
#include <lacuna/series/shrinkage.h>
#include <lacuna/support/error.h>
#include <lacuna/support/parallel.h>
#include <lacuna/support/random.h>

#include <QTest>

#include <cmath>

using namespace lacuna;
using namespace lacuna::test;

namespace {

constexpr Voxel sides{40, 40, 8};
constexpr double sigma = 0.03;
const Recipe denoising{.quality = Quality::Fast, .denoise = {Denoise::Mode::Auto}};

using Frames = std::vector<Plane>;

/// Anatomy whose tissues each have their own course through time.
Frames scene(int count, Voxel corner = {70, 90, 4}) {
    const Plane anatomy = brainPart(boxAt(corner, sides)).plane();
    Frames frames(count, anatomy);
    for (int frame = 0; frame < count; ++frame) {
        for (double& value : frames[frame].values())
            value *= 1 + 0.3 * std::sin(frame / 3.0 + 6 * value);
    }
    return frames;
}

Frames noisy(
    Frames frames, const std::function<double(Voxel)>& level = [](Voxel) { return sigma; }) {
    Random random(5);
    for (Plane& frame : frames)
        forVoxels(boxOf(frame.extent()), [&](Voxel at) { frame(at) += level(at) * random.normal(); });
    return frames;
}

Series seriesOf(const Frames& frames, const Recipe& recipe) {
    std::vector<ImagePtr> images;
    for (const Plane& frame : frames) {
        Image image(frame);
        image.metadata().content = Content::Scan;
        images.push_back(std::make_shared<const Image>(std::move(image)));
    }
    return prepareSeries(inputsOfFrames(images, {}, {}), recipe);
}

RestoredFrames restored(const Frames& frames, const Recipe& recipe = denoising) {
    return restoreSeries(seriesOf(frames, recipe), recipe);
}

Recipe with(Recipe recipe, const char* name, const char* value) {
    recipe.parameters[name] = value;
    return recipe;
}

double errorOf(const RestoredFrames& result, const Frames& truth, const Box& box = {{}, sides},
               int only = -1) {
    double sum = 0;
    double count = 0;
    for (int frame = 0; frame < std::ssize(truth); ++frame) {
        const Plane values = result.images.at(frame)->plane();
        forVoxels(only < 0 || only == frame ? box : Box(), [&](Voxel at) {
            sum += std::pow(values(at) - truth[frame](at), 2);
            count += 1;
        });
    }
    return std::sqrt(sum / count);
}

void lose(Plane& frame, const Box& box) {
    forVoxels(box, [&](Voxel at) { frame(at) = NAN; });
}

} // namespace

/// Frames that are restored together.
class SeriesTest : public QObject {
    Q_OBJECT

private slots:
    void theEdgeIsTheLargestSingularValueOfNoise() {
        Random random(1);
        for (const int frames : {8, 60, 500}) {
            const linalg::Matrix block =
                linalg::Matrix::NullaryExpr(frames, 320, [&] { return random.normal(); });
            QCOMPARE_LT(std::abs(linalg::singularValuesOf(block)[0] / series::noiseEdge(frames, 320, {}) - 1),
                        0.04);
        }
    }

    void togetherBeatsApartAndTwoFramesDrawLevel() {
        // From 16 frames on the anatomy is only averaged, which gains less on so smooth a head.
        for (const auto& [count, share] : {std::pair{2, 1.05}, {5, 0.8}, {20, 0.95}}) {
            const Frames truth = scene(count);
            const RestoredFrames together = restored(noisy(truth));
            QVERIFY(together.overall.plan->series->together);

            QCOMPARE_LT(errorOf(together, truth),
                        share * errorOf(restored(noisy(truth), with(denoising, "frames", "apart")), truth));
        }
    }

    void theMapFollowsNoiseThatChangesAcrossTheImage() {
        const auto level = [](Voxel at) { return sigma * (1 + at.x / 20.0); };
        const Series series = seriesOf(noisy(scene(24), level), denoising);
        const Restoration result = restoreSeries(series, denoising).overall;
        const Plane map = noiseImage(series[0], result).plane();
        QVERIFY(!result.noise->rician && result.noise->grain.isWhite());
        forVoxels(boxOf(map.extent()).grown({-3, -3, -1}),
                  [&](Voxel at) { QCOMPARE_LT(std::abs(map(at) / level(at) - 1), 0.12); });
    }

    void correlatedNoiseIsMeasuredInFull() {
        const Frames truth = scene(24);
        Frames frames = truth;
        const Frames white = noisy(Frames(24, Plane({sides.x + 1, sides.y, sides.z})));
        for (int frame = 0; frame < 24; ++frame)
            forVoxels({{}, sides}, [&](Voxel at) {
                frames[frame](at) += (white[frame](at) + white[frame](at + Voxel{1, 0, 0})) / std::sqrt(2);
            });
        const RestoredFrames result = restored(frames);
        QCOMPARE_LT(std::abs(result.overall.noiseMap->at(20, 20, 4) / sigma - 1), 0.08);
        QCOMPARE_LT(std::abs(result.overall.noise->grain.between({1, 0, 0}) - 0.5), 0.05);
        QCOMPARE_LT(errorOf(result, truth), 0.45 * sigma);
    }

    void ricianBiasIsRemoved() {
        const Frames truth = scene(20, {0, 20, 4});
        Frames frames = noisy(truth);
        Random random(9);
        for (Plane& frame : frames) {
            for (double& value : frame.values())
                value = std::hypot(value, sigma * random.normal());
        }
        const RestoredFrames result = restored(frames);
        QVERIFY(result.overall.noise->rician);
        QCOMPARE_LT(errorOf(result, truth),
                    0.65 * errorOf(restored(frames, with(denoising, "rician", "off")), truth));
    }

    void aWeakResponseAndABrightVoxelStay() {
        constexpr int count = 60;
        const Mask active = ball(extentOf(sides), {20, 20, 4}, 3);
        const auto response = [](int frame) { return frame / 10 % 2 == 0 ? 0.7 * sigma : -0.7 * sigma; };
        Frames truth(count, scene(1)[0]);
        for (int frame = 0; frame < count; ++frame) {
            forVoxels({{}, sides}, [&](Voxel at) { truth[frame](at) += active(at) * response(frame); });
            truth[frame](5, 5, 2) += 0.5;
        }
        const RestoredFrames result = restored(noisy(truth));
        std::array<double, 2> kept{};
        for (int frame = 0; frame < count; ++frame) {
            const Plane values = result.images[frame]->plane();
            forVoxels({{}, sides}, [&](Voxel at) {
                kept.at(active(at)) +=
                    values(at) / response(frame) / count / static_cast<double>(countMissing(active));
            });
        }
        QCOMPARE_GT(kept[1], 0.85);
        // All that leaks, summed over the rest of the volume.
        QCOMPARE_LT(std::abs(kept[0]), 0.25);
        QCOMPARE_LT(errorOf(result, truth, boxAt({5, 5, 2})), sigma / 2);
    }

    void gapsComeFromTheOtherFrames() {
        const Frames truth = scene(16);
        const Box slice = boxAt({0, 0, 3}, {sides.x, sides.y, 1});
        const Box blind = boxAt({10, 10, 5}, cube(2));
        Frames frames = truth;
        lose(frames[2], slice);
        lose(frames[9], {{}, sides});
        for (Plane& frame : frames)
            lose(frame, blind);
        const RestoredFrames result = restored(frames, {.quality = Quality::Fast});
        QCOMPARE_LT(errorOf(result, truth, slice, 2), 1e-3);
        QCOMPARE_LT(errorOf(result, truth, slice, 9), 1e-3);
        QCOMPARE_LT(errorOf(result, truth, blind), 0.05);
        QCOMPARE(errorOf(result, truth, slice, 5), 0);
    }

    void aMovingSceneIsFilledNoWorseThanApart() {
        const Plane wide = syntheticPicture(90, 64).plane();
        Frames truth;
        for (int frame = 0; frame < 6; ++frame)
            truth.push_back(crop(wide, boxAt({2 * frame, 0, 0}, {64, 64, 1})));
        Frames frames = truth;
        const Mask missing = randomMask(frames[0].extent(), 0.8);
        forVoxels(boxOf(missing.extent()),
                  [&](Voxel at) { frames[3](at) = missing(at) != 0 ? NAN : frames[3](at); });
        const auto error = [&](const char* how) {
            return errorOf(restored(frames, with({}, "frames", how)), truth, boxOf(missing.extent()), 3);
        };
        QCOMPARE_LT(error("together"), 1.2 * error("apart"));
    }

    void unrelatedFramesAreRestoredApart() {
        const Frames frames = noisy({scene(1)[0], scene(1, {20, 60, 4})[0], scene(1, {100, 140, 4})[0]});
        const Restoration result = restored(frames).overall;
        QVERIFY(!result.plan->series->together &&
                result.notes.at(0).find("little in common") != std::string::npos);
    }

    void slicesThatHaveDroppedOutAreFound() {
        Frames frames = noisy(scene(12));
        const Recipe finding{.findDamage = DamageSearch()};
        for (const Scene& frame : seriesOf(frames, finding))
            QCOMPARE(countMissing(*frame.missing), std::size_t(0));
        for (const int z : {0, 2, 4})
            forVoxels(boxAt({0, 0, z}, {sides.x, sides.y, 1}), [&](Voxel at) { frames[7](at) *= 0.7; });
        const Series series = seriesOf(frames, finding);
        for (int frame = 0; frame < 12; ++frame) {
            for (int z = 0; z < sides.z; ++z)
                QCOMPARE((*series[frame].missing)(3, 3, z) != 0, frame == 7 && z % 2 == 0 && z < 6);
        }
    }

    void eachFrameGetsItsOwnSimulatedNoise() {
        const Series series = seriesOf(Frames(2, scene(1)[0]), {Damage{.noise = {Noise::Kind::Gaussian}}});
        QVERIFY(*series[0].missing == *series[1].missing &&
                !series[0].damaged->sameSamples(*series[1].damaged));
    }

    void givesTheSameBitsOnAnyNumberOfThreads() {
        Frames frames = noisy(scene(10));
        lose(frames[1], boxAt({4, 4, 2}, cube(5)));
        setThreadCount(1);
        const RestoredFrames alone = restored(frames);
        setThreadCount(3);
        QVERIFY(alone.images[1]->sameSamples(*restored(frames).images[1]));
    }

    void isLiveAndCanBeCancelled() {
        const Series series = seriesOf(noisy(scene(10)), denoising);
        std::stop_source stop;
        IterationRecord seen;
        const auto observe = [&](const RunEvent& event) {
            if (event.kind == RunEvent::Kind::Iteration && event.together && event.frame == 4) {
                seen = event.point.record;
                stop.request_stop();
            }
        };
        const Restoration result =
            restoreSeries(series, denoising, {.observer = observe, .stop = stop.get_token(), .shownFrame = 4})
                .overall;
        QVERIFY(result.summary.stopReason == StopReason::Cancelled && seen.iteration == 1);
        // Three courses span the scene.
        QVERIFY(seen.singularValues.size() == 10 && seen.rank >= 2 && seen.rank <= 3);
    }

    void survivesDegenerateSeries() {
        const Recipe together = with(denoising, "frames", "together");
        for (const Extent& extent : {Extent{1, 1}, Extent{9, 1}, Extent{5, 4, 3}}) {
            for (const int count : {2, 9}) {
                for (Frames frames : {Frames(count, Plane(extent)), noisy(Frames(count, Plane(extent, 1)))}) {
                    frames[1][0] = NAN;
                    const Plane result = restored(frames, together).images.at(1)->plane();
                    QVERIFY(std::ranges::all_of(result.values(),
                                                [](double value) { return std::abs(value) < 2; }));
                }
            }
        }
        QVERIFY_THROWS_EXCEPTION(Error, restored(Frames(3, Plane({4, 4}, NAN)), together));
    }
};

QTEST_GUILESS_MAIN(SeriesTest)
#include "series_test.moc"

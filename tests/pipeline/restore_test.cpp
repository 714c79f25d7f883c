#include "tests/support/marks.h"
#include "tests/support/pictures.h"
#include "tests/support/volumes.h"

#include <lacuna/imaging/compose.h>
#include <lacuna/imaging/metrics.h>
#include <lacuna/pipeline/known_rank.h>
#include <lacuna/pipeline/registry.h>
#include <lacuna/pipeline/run.h>
#include <lacuna/support/error.h>

#include <QScopeGuard>
#include <QTest>

#include <sys/resource.h>
#include <unistd.h>

#include <cmath>
#include <fstream>
#include <thread>

using namespace lacuna;

namespace {

template <class T>
std::shared_ptr<const T> share(T value) {
    return std::make_shared<const T>(std::move(value));
}

Image volume(int depth) {
    Image image({40, 32, depth}, SampleType::UInt16);
    for (int z = 0; z < depth; ++z)
        insertSlice(image, Axis::Z, z,
                    test::storedAs(test::syntheticPicture(40, 32, z + 1), SampleType::UInt16));
    return image;
}

const Recipe quick{.quality = Quality::Fast};

RestoredFrames restoreQuickly(const std::vector<Inputs>& frames, const RunOptions& options = {}) {
    const Recipe apart{.quality = quick.quality, .parameters = {{"frames", "apart"}}};
    return restoreSeries(prepareSeries(frames, apart), apart, options);
}

} // namespace

class RestoreTest : public QObject {
    Q_OBJECT

private slots:
    void knownPixelsComeBackBitForBit() {
        for (const SampleType type : {SampleType::UInt8, SampleType::Float32, SampleType::Float64}) {
            const Inputs inputs{share(test::storedAs(test::syntheticPicture(32, 24), type)),
                                share(test::randomMask({32, 24}, 0.6))};
            for (const SolverSpec& solver : solverSpecs()) {
                Image restored = *restore(inputs, {.solver = solver.id}).image;
                Image given = *inputs.image;
                blank(restored, *inputs.mask);
                blank(given, *inputs.mask);
                QVERIFY2(restored.sameSamples(given), solver.id.c_str());
            }
        }
    }

    void neitherTheReferenceNorHiddenPixelsChangeTheResult() {
        const ImagePtr clean = share(test::syntheticPicture(48, 40));
        const MaskPtr mask = share(test::randomMask(clean->extent(), 0.6));
        Image damaged = *clean;
        blank(damaged, *mask);
        for (const Denoise::Mode mode : {Denoise::Mode::Off, Denoise::Mode::Auto}) {
            const Recipe recipe{.quality = Quality::Fast, .denoise = {mode}};
            const Restoration seen = restore(Inputs{clean, mask, clean}, recipe);
            const Restoration blind = restore(Inputs{share(damaged), mask}, recipe);
            QVERIFY(seen.image->sameSamples(*blind.image));
            QCOMPARE(seen.scores->psnr, psnr(*seen.image, *clean));
            QVERIFY(!blind.scores);
        }
    }

    void notANumberIsMissing() {
        const Image clean = test::syntheticPicture(40, 40);
        Plane plane = clean.plane();
        plane(3, 4) = NAN;
        plane(30, 5) = INFINITY;
        QCOMPARE_LT(rmse(*restore(Inputs{share(Image(plane))}, quick).image, clean), 1e-3);
    }

    void aSliceAloneEqualsThatSliceOfTheVolume() {
        const Inputs inputs{share(volume(3))};
        Recipe recipe{Damage{.noise = {Noise::Kind::Gaussian}},
                      "patches",
                      Quality::Fast,
                      {{"dimensions", "2"}},
                      {Denoise::Mode::Sigma, 0.03}};
        const Restoration whole = restore(inputs, recipe);
        recipe.slice = 2;
        QVERIFY(restore(inputs, recipe).image->sameSamples(extractSlice(*whole.image, Axis::Z, 2)));
    }

    void aFlatMaskAppliesToEverySlice() {
        const Inputs inputs{share(volume(3)), share(test::randomMask({40, 32}, 0.5))};
        const Scene scene = prepare(inputs, quick);
        for (int z = 0; z < 3; ++z)
            QVERIFY(extractSlice(*scene.missing, *inputs.image, Axis::Z, z) == *inputs.mask);
    }

    void aLostSliceIsInterpolatedIfSlicesAreRestoredAlone() {
        const ImagePtr image = share(volume(3));
        Mask mask(image->extent());
        insertSlice(mask, *image, Axis::Z, 1, Mask({40, 32}, 1));
        const Restoration result = restore(Inputs{image, share(mask)}, {.parameters = {{"dimensions", "2"}}});
        QCOMPARE_LE(std::abs(result.image->at(9, 9, 1) - (image->at(9, 9, 0) + image->at(9, 9, 2)) / 2), 0.5);
        QCOMPARE(result.notes.size(), std::size_t(1));
    }

    void aCancelGivesTheLatestEstimate() {
        const Recipe recipe{Damage()};
        const Scene scene = prepare({share(test::syntheticPicture(48, 40))}, recipe);
        std::stop_source stop;
        const auto observer = [&](const RunEvent& event) {
            if (event.point.record.iteration == 2)
                stop.request_stop();
        };
        const Restoration result =
            restoreScene(scene, recipe, {.observer = observer, .stop = stop.get_token()});
        QVERIFY(result.summary.stopReason == StopReason::Cancelled);
        QCOMPARE(result.trace.size(), std::size_t(2));
        QCOMPARE_GT(psnr(*result.image, *scene.reference), 25.0);
    }

    void theObserverFollowsEveryLayoutOnTheCallersThread() {
        using enum RunEvent::Kind;
        const Inputs inputs{share(test::brainPart(boxAt({70, 90, 0}, {24, 20, 9})))};
        for (const char* dimensions : {"2", "3"}) {
            for (const std::optional<int> slice : {std::optional<int>(), std::optional(4)}) {
                Recipe recipe{
                    Damage(), "patches", Quality::Fast, {{"dimensions", dimensions}}, {Denoise::Mode::Sigma}};
                recipe.slice = slice;
                std::vector<RunEvent::Kind> kinds;
                std::vector<double> shares;
                Image latest;
                bool strayed = false;
                const auto observer = [&, caller = std::this_thread::get_id()](const RunEvent& event) {
                    strayed = strayed || std::this_thread::get_id() != caller;
                    kinds.push_back(event.kind);
                    if (event.kind == Progress)
                        shares.push_back(event.progress);
                    if (event.kind == Iteration)
                        latest = event.estimate();
                };
                const ImagePtr watched = restoreScene(prepare(inputs, recipe), recipe, {observer}).image;
                QVERIFY(watched->sameSamples(*restore(inputs, recipe).image) && watched->sameSamples(latest));
                QVERIFY(!strayed && kinds.at(0) == Frame && kinds.at(1) == Noise &&
                        kinds.back() == Iteration);
                QVERIFY(std::ranges::is_sorted(shares) && shares.back() == 1);
            }
        }
    }

    void stopsSayWhatHappened() {
        const Inputs picture{share(test::syntheticPicture(48, 40))};
        const Inputs matrix{share(randomMatrix({40, 40}, 2, Factors::Gaussian, 1))};
        const auto stopOf = [](const Inputs& inputs, const char* solver, const ParameterValues& values = {}) {
            const Summary summary =
                restore(inputs, {.damage = Damage(), .solver = solver, .parameters = values}).summary;
            return QString::fromStdString(std::string(toString(summary.stopReason)) + " " +
                                          std::string(toString(summary.stopCriterion.value())));
        };
        QCOMPARE(stopOf(picture, "patches"), "converged schedule");
        QCOMPARE(stopOf(picture, "telea"), "converged schedule");
        QCOMPARE(stopOf(matrix, "lmafit", {{"rank", 2.0}}), "converged tolerance");
        QCOMPARE(stopOf(matrix, "apg", {{"max-iterations", 2.0}}), "iteration_limit iteration_limit");
        QCOMPARE(stopOf({share(test::samplePart("camera.png", {150, 60}, {160, 160}))}, "npg"),
                 "converged held_out");
    }

    void aVolumeThatCannotBeRestoredIsRefusedBeforeTheRun() {
        const ImagePtr large = share(Image({300, 300, 300}, SampleType::UInt8));
        const Recipe recipe{.denoise = {Denoise::Mode::Sigma}};
        const auto refusal = [&](const Scene& scene) {
            try {
                restoreScene(scene, recipe, {[](const RunEvent& event) {
                                 if (event.kind == RunEvent::Kind::Progress)
                                     throw Error("it ran");
                             }});
            } catch (const Error& error) {
                return QString(error.what());
            }
            return QString();
        };
        QVERIFY(refusal(prepare({large, share(Mask(large->extent(), 1))}, recipe))
                    .startsWith("nothing is observed"));

        const Scene scene = prepare({large}, recipe);
        rlimit usual = {};
        getrlimit(RLIMIT_AS, &usual);
        rlim_t pages = 0;
        std::ifstream("/proc/self/statm") >> pages;
        const rlimit tight = {pages * sysconf(_SC_PAGESIZE) + 200'000'000, usual.rlim_max};
        setrlimit(RLIMIT_AS, &tight);
        const auto lift = qScopeGuard([&] { setrlimit(RLIMIT_AS, &usual); });
        const QString message = refusal(scene);
        QVERIFY2(message.startsWith("not enough memory: restoring 300x300x300 needs about"),
                 qPrintable(message));
    }

    void framesApartAreRestoredAsEachWouldBeAlone() {
        const std::vector images{share(test::syntheticPicture(32, 24, 1)),
                                 share(test::syntheticPicture(32, 24, 2))};
        const std::vector masks{share(test::randomMask({32, 24}, 0.5)),
                                share(test::randomMask({32, 24}, 0.8))};
        const RestoredFrames all = restoreQuickly(inputsOfFrames(images, masks, images));
        double squares = 0;
        for (const int frame : {0, 1}) {
            QVERIFY(all.images.at(frame)->sameSamples(
                *restore(Inputs{images[frame], masks[frame]}, quick).image));
            squares += std::pow(rmse(*all.images[frame], *images[frame]), 2) / 2;
        }
        QCOMPARE(all.overall.frames, 2);
        QCOMPARE(all.overall.scores->psnr, -10 * std::log10(squares));
        QVERIFY(restoreQuickly(inputsOfFrames(images, {nullptr, masks[1]}, {})).overall.notes.empty());
        QVERIFY_THROWS_EXCEPTION(Error, inputsOfFrames({images[0], images[1], images[0]}, masks, {}));
        const RunOptions never{[](const RunEvent&) { throw std::logic_error("it ran"); }};
        try {
            restoreQuickly(inputsOfFrames(images, {masks[0], share(Mask({32, 24}, 1))}, {}), never);
            QFAIL("a frame with nothing observed passed");
        } catch (const Error& error) {
            QVERIFY(QString(error.what()).startsWith("frame 1: nothing is observed"));
        }
    }

    void inputsThatDoNotFitAreNamed() {
        const ImagePtr image = share(test::syntheticPicture(20, 10));
        const auto message = [](const Inputs& inputs, const Recipe& recipe) {
            try {
                restore(inputs, recipe);
            } catch (const Error& error) {
                return QString(error.what());
            }
            return QString();
        };
        QCOMPARE(message({image, share(Mask({10, 20}))}, quick), "the mask is 10x20 but the image is 20x10");
        QVERIFY(message({image, share(Mask({20, 10}, 1))}, quick).contains("nothing is observed"));
        QVERIFY(message({image, nullptr, share(test::syntheticPicture(5, 5))}, quick)
                    .contains("reference is 5x5"));
        QVERIFY(message({share(volume(2))}, {.slice = 2}).contains("slice 2"));
        QVERIFY(message({image}, {.parameters = {{"rounds", 0.0}}}).contains("rounds"));
    }
};

QTEST_APPLESS_MAIN(RestoreTest)
#include "restore_test.moc"

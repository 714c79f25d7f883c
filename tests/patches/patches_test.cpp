#include "tests/support/marks.h"
#include "tests/support/pictures.h"

#include <lacuna/imaging/box.h>
#include <lacuna/imaging/metrics.h>
#include <lacuna/io/image_file.h>
#include <lacuna/patches/groups/calm.h>
#include <lacuna/patches/patches.h>
#include <lacuna/pipeline/run.h>
#include <lacuna/support/parallel.h>
#include <lacuna/support/random.h>

#include <QTest>

#include <cmath>

using namespace lacuna;

namespace {

Image sampleCrop(const char* name, int left, int top, int side) {
    const Image whole = readImage(test::samplePath(name)).image;
    Plane plane({side, side});
    for (int i = 0; i < side * side; ++i)
        plane[i] = whole.at(left + i % side, top + i / side) / 255;
    return Image(plane);
}

Restoration run(const Image& clean, const Recipe& recipe, const Mask* mask = nullptr) {
    const auto image = std::make_shared<const Image>(clean);
    return restore(Inputs{image, mask != nullptr ? std::make_shared<const Mask>(*mask) : nullptr, image},
                   recipe);
}

Recipe denoising(std::string_view noise, double keep = 0.9) {
    return {.damage = Damage{.keep = keep, .noise = parseNoise(noise)}, .denoise = {Denoise::Mode::Auto}};
}

Mask hole(const Extent& extent, int left, int top, int width, int height) {
    Mask mask(extent);
    for (int i = 0; i < width * height; ++i)
        mask(left + i % width, top + i / width) = 1;
    return mask;
}

double largestError(const Image& image, const Image& clean) {
    const Plane found = image.plane();
    const Plane truth = clean.plane();
    double largest = 0;
    for (std::size_t i = 0; i < found.size(); ++i)
        largest = std::max(largest, std::abs(found[i] - truth[i]));
    return largest;
}

} // namespace

class PatchesTest : public QObject {
    Q_OBJECT

private slots:
    void cleanup() { setThreadCount(0); }

    /// The figures are what each quality reaches, so a change that loses a tenth of a decibel fails.
    void holdsItsQualityOnPhotographs() {
        const std::pair<const char*, std::array<double, 3>> reached[] = {
            {"camera.png", {31.77, 32.40, 32.55}}, {"brick.png", {44.53, 45.08, 45.37}}};
        for (const auto& [name, figures] : reached) {
            const Image clean = sampleCrop(name, 190, 90, 128);
            double previous = run(clean, {Damage(), "telea"}).scores->psnr + 4;
            for (const Quality quality : {Quality::Fast, Quality::Balanced, Quality::Best}) {
                const double score = run(clean, {Damage(), "patches", quality}).scores->psnr;
                QCOMPARE_GT(score, figures.at(static_cast<int>(quality)) - 0.1);
                QCOMPARE_GT(score, previous);
                previous = score;
            }
        }
    }

    void everyParameterWorksAtBothEndsAndMatters() {
        const Image clean = test::syntheticPicture(48, 40);
        const Recipe base{Damage(), "patches", Quality::Fast, {{"sizes", 2.0}}};
        const ImagePtr usual = run(clean, base).image;
        for (const ParameterSpec& spec : patchesSolver().parameters) {
            if (spec.kind == ParameterSpec::Kind::Choice)
                continue;
            bool matters = false;
            for (const double value : {spec.minimum, spec.maximum}) {
                Recipe recipe = base;
                recipe.parameters[spec.name] = value;
                const Restoration result = run(clean, recipe);
                QVERIFY2(result.scores->psnr > 25, spec.name.c_str());
                matters = matters || !result.image->sameSamples(*usual);
            }
            QVERIFY2(matters || spec.name == "texture" || spec.name == "growth" || spec.name == "strength",
                     spec.name.c_str());
        }
    }

    void theThreadCountChangesNothing() {
        const Image wide = test::syntheticPicture(700, 90);
        Mask specks = hole(wide.extent(), 20, 20, 30, 30);
        specks(350, 40) = 1;
        specks(690, 80) = 1;
        Recipe noisy = denoising("gmm:0.001,0.1,0.1");
        noisy.parameters["rounds"] = 3.0;
        const auto both = [&](int threads) {
            setThreadCount(threads);
            return std::pair(run(wide, {}, &specks).image, run(wide, noisy).image);
        };
        const auto alone = both(1);
        for (const int threads : {2, 5}) {
            const auto shared = both(threads);
            QVERIFY(shared.first->sameSamples(*alone.first));
            QVERIFY(shared.second->sameSamples(*alone.second));
        }
    }

    void anEdgeRunsOnThroughLargeHolesLinesAndTheBorder() {
        Plane plane({160, 140});
        for (int y = 0; y < 140; ++y) {
            for (int x = 0; x < 160; ++x)
                plane(x, y) = 0.5 + 0.25 * std::tanh((y - 70 - 0.3 * (x - 80)) / 1.5);
        }
        const Image clean(plane);
        const Extent extent = clean.extent();
        for (const Mask& mask :
             {hole(extent, 56, 46, 48, 48), hole(extent, 70, 0, 6, 140), hole(extent, 0, 64, 160, 3),
              hole(extent, 0, 30, 10, 40), hole(extent, 130, 110, 30, 30)})
            QCOMPARE_LT(largestError(*run(clean, {}, &mask).image, clean), 0.15);
    }

    void aWideHoleGetsTheGrainOfItsSurroundings() {
        const Image grass = sampleCrop("camera.png", 370, 260, 140);
        const Mask mask = hole(grass.extent(), 40, 40, 60, 60);
        const auto grain = [](const Image& image) {
            double total = 0;
            for (int i = 0; i < 40 * 40; ++i)
                total += std::abs(image.at(50 + i % 40, 50 + i / 40) - image.at(50 + i % 40, 51 + i / 40));
            return total;
        };
        QCOMPARE_LT(std::abs(grain(*run(grass, {}, &mask).image) / grain(grass) - 1), 0.35);
        QCOMPARE_LT(grain(*run(grass, {.parameters = {{"texture", 0.0}}}, &mask).image), 0.1 * grain(grass));
    }

    /// The only smooth ground to copy from is brighter than the hole's, and lies beyond a step.
    void copiesOfAnotherShadeLeaveNoGhost() {
        Plane values({200, 140});
        Random random(4);
        forVoxels(boxOf(values.extent()), [&](Voxel at) {
            values(at) = at.y < 12 ? 0 : at.y < 50 ? 0.95 : 0.85 + 0.003 * random.normal();
        });
        const Mask mask = hole(values.extent(), 85, 65, 30, 75);
        const Plane filled = run(Image(values), {}, &mask).image->plane();
        for (int x = 85; x < 115; ++x) {
            double mean = 0;
            for (int y = 80; y < 130; ++y)
                mean += filled(x, y) / 50;
            QCOMPARE_LT(std::abs(mean - 0.85), 0.004);
        }
    }

    void unmendedDustIsNotCopiedIntoAHole() {
        Plane values({200, 200});
        Random random(4);
        for (double& value : values.values())
            value = 0.35 + 0.012 * random.normal();
        const Image dusty =
            test::withMarks(test::storedAs(Image(values), SampleType::UInt8), {150, 12}).image;
        const Mask mask = hole(dusty.extent(), 60, 60, 80, 80);
        const Plane inside = crop(run(dusty, {}, &mask).image->plane(), boxAt({72, 72, 0}, {56, 56, 1}));
        QCOMPARE_LT(std::ranges::max(inside.values()) - std::ranges::min(inside.values()), 50.0);
    }

    void aSlantedStrokeGetsTextureAndALostBlockDoesNot() {
        // It has no grain, which a hole of any size would get.
        const Image wall = sampleCrop("brick.png", 370, 260, 100);
        Mask stroke(wall.extent());
        for (int i = 0; i < 60 * 31; ++i)
            stroke(5 + i / 31 + i % 31, 20 + i / 31) = 1;
        const auto isTextured = [&](const Mask& mask) {
            return !run(wall, {}, &mask)
                        .image->sameSamples(*run(wall, {.parameters = {{"texture", 0.0}}}, &mask).image);
        };
        QVERIFY(isTextured(stroke));
        QVERIFY(!isTextured(hole(wall.extent(), 40, 40, 16, 16)));
    }

    void onlyIndependentHolesCountAsScattered() {
        const Extent extent{96, 96};
        const auto scattered = [&](Pattern pattern, double keep) {
            const Recipe recipe{.damage = Damage{.pattern = pattern, .keep = keep}};
            const Scene scene = prepare(Inputs{std::make_shared<const Image>(Plane(extent, 0.5))}, recipe);
            return patches::holesAreScattered(*scene.missing, boxOf(extent));
        };
        for (const double keep : {0.2, 0.5, 0.9})
            QVERIFY(scattered(Pattern::Random, keep));
        for (const Pattern pattern : {Pattern::Scratches, Pattern::Blocks, Pattern::Lines, Pattern::Text})
            QVERIFY(!scattered(pattern, 0.9));
    }

    void tilesLeaveNoSeam() {
        Plane plane({1400, 40});
        for (std::size_t i = 0; i < plane.size(); ++i)
            plane[i] = 0.5 + 0.3 * std::sin(0.5 * static_cast<double>(i % 1400));
        const Image clean(plane);
        QCOMPARE_LT(largestError(*run(clean, {Damage()}).image, clean), 0.01);
    }

    void findsOutliersAndTheirRate() {
        const Image clean = test::syntheticPicture(96, 96);
        Random random(2);
        Plane plane = clean.plane();
        Mask planted(plane.extent());
        for (std::size_t i = 0; i < plane.size(); ++i) {
            planted[i] = random.uniform() < 0.05;
            plane[i] +=
                0.01 * random.normal() + planted[i] * (i % 2 == 0 ? 1 : -1) * random.uniform(0.2, 0.5);
        }
        const Restoration result = run(Image(plane), {.denoise = {Denoise::Mode::Auto}});
        QCOMPARE_GT(psnr(*result.image, clean), 40.0);
        QCOMPARE_LT(std::abs(result.noise->outlierRate - 0.05), 0.015);
        std::size_t wrong = 0;
        for (std::size_t i = 0; i < planted.size(); ++i)
            wrong += planted[i] != (*result.outliers)[i] ? 1 : 0;
        QCOMPARE_LT(wrong, countMissing(planted) / 10);
    }

    void thinLinesAreNotTakenForOutliers() {
        Plane plane({96, 96}, 0.8);
        std::vector<Point> line;
        for (int i = 8; i < 88; ++i)
            line.insert(line.end(), {{i, 20}, {70, i}, {i, i}});
        for (const Point point : line)
            plane(point.x, point.y) = 0.2;
        const ImagePtr restored = run(Image(plane), denoising("gmm:0.001,0.1,0.1")).image;
        const auto lost = [&](Point point) { return restored->at(point.x, point.y) > 0.4; };
        // The very ends and the crossings are like nothing else in the picture, and may go.
        QCOMPARE_LE(std::ranges::count_if(line, lost), std::ssize(line) / 20);
    }

    void colourChannelsHelpEachOther() {
        const Plane gray = sampleCrop("camera.png", 190, 90, 96).plane();
        Image colour(gray.extent(), SampleType::Float64, 3);
        for (int channel = 0; channel < 3; ++channel) {
            Plane tinted = gray;
            for (double& value : tinted.values())
                value = 0.9 * value + 0.05 * channel;
            colour.setPlane(channel, tinted);
        }
        const Recipe recipe = denoising("gaussian:0.003", 1);
        QCOMPARE_GT(run(colour, recipe).scores->psnr, run(Image(colour.plane(1)), recipe).scores->psnr + 1);
    }

    /// The patches of a sinusoid span two dimensions, and those of a flat area none.
    void theSpectrumIsThatOfTheGroupUnderThePoint() {
        Plane plane({120, 50}, 0.5);
        for (int i = 0; i < 60 * 50; ++i)
            plane(60 + i % 60, i / 60) += 0.3 * std::sin(0.7 * (i % 60));
        const Image image(plane);
        const SolverSpec solver = patchesSolver();
        const Parameters parameters =
            resolveParameters(solver, {{"search-radius", 10.0}, {"group-size", 200.0}});
        const PatchGroup striped = solver.spectrumAt(image, {95, 25, 0}, parameters);
        QCOMPARE(striped.singularValues.size(), std::size_t(2));
        QCOMPARE(striped.patches.size(), std::size_t(200));
        QVERIFY(solver.spectrumAt(image, {-5, 500, 0}, parameters).singularValues.empty());

        const Mask missing = hole(image.extent(), 3, 3, 1, 1);
        const IterationRecord last =
            solver.solve({.image = image, .missing = missing, .probe = Voxel{95, 25, 0}}, parameters, {}, {})
                .summary.last;
        QCOMPARE(last.rank, 2);
        QCOMPARE_LT(std::abs(last.singularValues[0] / striped.singularValues[0] - 1), 0.01);
        QVERIFY(last.bounds.front().kind == LowerBound::Kind::Level);
    }
};

QTEST_APPLESS_MAIN(PatchesTest)
#include "patches_test.moc"

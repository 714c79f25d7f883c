#include "tests/support/pictures.h"

#include <lacuna/imaging/box.h>
#include <lacuna/imaging/metrics.h>
#include <lacuna/pipeline/outside.h>
#include <lacuna/pipeline/run.h>

#include <QTest>

#include <cmath>

using namespace lacuna;
using namespace lacuna::test;

namespace {

const Extent extent{96, 80};

template <class T>
std::shared_ptr<const T> shared(T value) {
    return std::make_shared<const T>(std::move(value));
}

template <class Function>
Image changed(const Image& image, SampleType type, Function valueAt) {
    Plane plane(image.extent());
    forVoxels(boxOf(image.extent()), [&](Voxel at) { plane(at) = valueAt(at, image.at(at.x, at.y, at.z)); });
    Image result(image.extent(), type);
    result.setPlane(0, plane);
    return result;
}

bool inView(Voxel at) {
    return std::hypot(at.x - 48, at.y - 40) < 32;
}

/// A round field of view, in the depth of a scanner.
Image padded(double padding, int depth = 1) {
    const Image picture = syntheticPicture(extent.width, extent.height);
    Image image = changed(
        Image({extent.width, extent.height, depth}, SampleType::Int16), SampleType::Int16,
        [&](Voxel at, double) { return inView(at) ? 1000 * picture.at(at.x, at.y) + 5 * at.z : padding; });
    image.metadata().padding = Range{padding, padding};
    return image;
}

MaskPtr holeIn(const Extent& whole, const Box& box) {
    Mask mask(whole);
    forVoxels(box, [&](Voxel at) { mask(at) = 1; });
    return shared(mask);
}

Image withAlpha(const Image& gray, const std::function<double(Voxel)>& alphaAt) {
    Image image(gray.extent(), gray.type(), 1, true);
    image.setPlane(0, gray.plane());
    image.setPlane(1, changed(gray, gray.type(), [&](Voxel at, double) { return alphaAt(at); }).plane());
    return image;
}

bool mentions(const std::vector<std::string>& notes, const char* word) {
    return std::ranges::any_of(notes,
                               [&](const std::string& note) { return note.find(word) != std::string::npos; });
}

} // namespace

/// What an image says of its own values: padding, no data, transparency, polarity and range.
class MeaningTest : public QObject {
    Q_OBJECT

    const Image photo_ = storedAs(syntheticPicture(extent.width, extent.height), SampleType::UInt8);
    const Recipe fast_{.quality = Quality::Fast};

private slots:
    void paddingIsNotDataAndComesBack() {
        std::vector<Recipe> recipes(6, fast_);
        recipes[1].solver = "svt";
        recipes[2].damage = Damage{.keep = 0.7, .noise = {Noise::Kind::Gaussian}};
        recipes[2].denoise.mode = Denoise::Mode::Auto;
        recipes[3].solver = "telea";
        recipes[4].slice = 1;
        for (std::size_t i = 0; i < recipes.size(); ++i) {
            const int depth = i < 3 ? 1 : 3;
            std::vector<Restoration> results;
            for (const double padding : {-2000, 30000}) {
                const ImagePtr image = shared(padded(padding, depth));
                // The hole runs over the rim of the field of view.
                const MaskPtr hole = holeIn(image->extent(), {{10, 38, depth / 2}, {30, 42, depth / 2 + 1}});
                results.push_back(restore(Inputs{image, hole, image}, recipes[i]));
            }
            forVoxels(boxOf(results[0].image->extent()), [&](Voxel at) {
                QCOMPARE(results[0].image->at(at.x, at.y, at.z),
                         inView(at) ? results[1].image->at(at.x, at.y, at.z) : -2000);
                QVERIFY(inView(at) || results[1].image->at(at.x, at.y, at.z) == 30000);
            });
            QCOMPARE(results[0].scores->psnr, results[1].scores->psnr);
            QCOMPARE_GT(results[0].scores->psnr, i == 2 ? 27.0 : 35.0);
            if (results[0].noise)
                QCOMPARE_LT(std::abs(results[0].noise->sigma / std::sqrt(1e-3) - 1), 0.3);
        }
    }

    void paddingIsNotScoredAndCostsNothing() {
        const ImagePtr image = shared(padded(-2000));
        const Inputs inputs{image, holeIn(extent, {{40, 38, 0}, {50, 42, 1}}), image};
        const Restoration result = restore(inputs, fast_);
        double squares = 0;
        double count = 0;
        forVoxels(boxOf(extent), [&](Voxel at) {
            squares += std::pow(result.image->at(at.x, at.y) - image->at(at.x, at.y), 2);
            count += inView(at) ? 1 : 0;
        });
        QCOMPARE(result.scores->rmse, std::sqrt(squares / count));
        QCOMPARE(*paddedScene(prepare(inputs, fast_), boxOf(extent), fast_).missing, *inputs.mask);
        const Restoration idle = restore(Inputs{image}, fast_);
        QVERIFY(idle.image->sameSamples(*image) && mentions(idle.notes, "unchanged"));

        QVERIFY(result.plan->frames.at(0).box.extent() == Extent({71, 71}));
        Image empty = *image;
        empty.metadata().padding = Range{-3000, 3000};
        QVERIFY(restore(Inputs{shared(empty)}, {.denoise = {Denoise::Mode::Auto}}).image->sameSamples(empty));
    }

    void noDataIsFilledWithAnotherValue() {
        // The fill of a hole between 99 and 101 is 100, which would read as a void again.
        Image map = changed(photo_, SampleType::UInt8, [](Voxel at, double) {
            return at.x < 48 ? 99 : at.x == 48 ? 100 : 101;
        });
        map.metadata().noData = 100;
        const Scene scene = prepare({shared(map)}, fast_);
        QCOMPARE(countMissing(*scene.missing), 80U);
        const ImagePtr filled = restoreScene(scene, fast_).image;
        for (int y = 0; y < extent.height; ++y)
            QCOMPARE(std::abs(filled->at(48, y) - 100), 1.0);
    }

    void aCutOutKeepsItsAlphaAndItsGround() {
        const ImagePtr image =
            shared(withAlpha(photo_, [](Voxel at) { return 40 * (32 - std::hypot(at.x - 48, at.y - 40)); }));
        const Inputs inputs{image, holeIn(extent, {{10, 38, 0}, {50, 42, 1}})};
        QVERIFY(mentions(prepare(inputs, fast_).notes, "Transparent::Keep"));
        const Restoration result =
            restore(inputs, {.quality = Quality::Fast, .transparent = Transparent::Keep});
        QVERIFY(result.image->plane(1) == image->plane(1) && !mentions(result.notes, "Transparent::Keep"));
        forVoxels(boxOf(extent), [&](Voxel at) {
            if ((*inputs.mask)(at) == 0 || image->at(at.x, at.y, 0, 1) == 0)
                QCOMPARE(result.image->at(at.x, at.y), image->at(at.x, at.y));
        });
        QCOMPARE_GT(psnr(*result.image, photo_), 35.0);
    }

    void aSoftEraserLeavesNoRing() {
        const auto alphaAt = [](Voxel at) {
            return at.x > 90 ? 128 : 25 * (std::hypot(at.x - 48, at.y - 40) - 4);
        };
        // An editor that multiplies by alpha loses the colour of the faintest pixels.
        const Image worn = changed(photo_, SampleType::UInt8,
                                   [&](Voxel at, double value) { return alphaAt(at) < 20 ? 0 : value; });
        const Restoration result = restore(Inputs{shared(withAlpha(worn, alphaAt))}, fast_);
        QVERIFY(mentions(result.notes, "Transparent::Keep"));
        forVoxels(boxOf(extent), [&](Voxel at) {
            QCOMPARE(result.image->at(at.x, at.y, 0, 1), at.x > 90 ? 128 : 255);
            QVERIFY(alphaAt(at) < 33 || result.image->at(at.x, at.y) == photo_.at(at.x, at.y));
        });
        QCOMPARE_LT(rmse(*result.image, photo_), rmse(worn, photo_) / 4);
    }

    void aReferenceOfTheOtherPolarityIsTheSamePicture() {
        Image radiograph =
            changed(photo_, SampleType::UInt16, [](Voxel, double value) { return 4090 - 16 * value; });
        const ImagePtr values = shared(radiograph);
        radiograph.metadata().lowIsWhite = true;
        const MaskPtr hole = holeIn(extent, {{10, 38, 0}, {50, 42, 1}});
        const double expected = restore(Inputs{shared(radiograph), hole, values}, fast_).scores->rmse;
        QCOMPARE_LT(
            std::abs(
                restore(Inputs{shared(radiograph), hole, shared(photo_)}, fast_).scores->rmse / expected - 1),
            1e-6);
    }

    void aChosenRangeSetsThePeakAndClipsNothing() {
        const ImagePtr image =
            shared(changed(photo_, SampleType::UInt16, [](Voxel, double value) { return 16 * value; }));
        const Inputs inputs{image, holeIn(extent, {{10, 38, 0}, {50, 42, 1}}), image};
        const Restoration plain = restore(inputs, fast_);
        const Restoration ranged = restore(inputs, {.quality = Quality::Fast, .range = Range{0, 100}});
        QVERIFY(mentions(plain.notes, "Recipe::range") && !mentions(ranged.notes, "Recipe::range"));
        QVERIFY(ranged.image->sameSamples(*plain.image));
        QCOMPARE(ranged.scores->psnr, 20 * std::log10(100 / ranged.scores->rmse));

        const ImagePtr volume = shared(padded(-2000, 3));
        Recipe noisy{.damage = Damage{Pattern::None, 1, {Noise::Kind::Gaussian, 0.01}},
                     .range = Range{0, 100}};
        const Scene whole = prepare({volume}, noisy);
        QCOMPARE_LT(std::abs(rmse(*whole.damaged, *whole.reference) - 10), 0.5);
        noisy.slice = 1;
        QVERIFY(prepare({volume}, noisy).damaged->sameSamples(extractSlice(*whole.damaged, Axis::Z, 1)));
    }
};

QTEST_APPLESS_MAIN(MeaningTest)
#include "meaning_test.moc"

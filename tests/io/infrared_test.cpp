#include "tests/io/made_files.h"
#include "tests/io/scratch.h"

#include <lacuna/support/random.h>

#include <QTest>

using namespace lacuna;
using namespace lacuna::test;

namespace {

constexpr int width = 12;
constexpr int height = 8;

TiffPage pageOf(const std::vector<Values>& samples, std::map<int, Values> tags) {
    Values pixels;
    for (int i = 0; i < width * height; ++i) {
        for (const Values& sample : samples)
            pixels.push_back(sample[i]);
    }
    tags.insert({{Width, {width}},
                 {Height, {height}},
                 {Samples, {static_cast<double>(samples.size())}},
                 {Photometric, {samples.size() > 1 ? 2.0 : 1.0}}});
    return {tags, pack(pixels)};
}

Values grain(std::uint64_t seed) {
    Random random(seed);
    Values values(width * height);
    for (double& value : values)
        value = 200 + static_cast<double>(random.below(12));
    return values;
}

const std::vector<Values> colours{grain(1), grain(2), grain(3)};

} // namespace

class InfraredTest : public QObject {
    Q_OBJECT

private slots:
    void isReadFromASampleOrAPageAndLeftOutWithANote() {
        const Scratch scratch;
        const Values infrared = grain(4);
        for (const std::vector<TiffPage>& pages : std::vector<std::vector<TiffPage>>{
                 {pageOf({colours[0], colours[1], colours[2], infrared}, {{ExtraSamples, {0}}})},
                 {pageOf(colours, {}), pageOf(colours, {{SubfileType, {1}}}),
                  pageOf({infrared}, {{SubfileType, {4}}})},
                 {pageOf(colours, {}), pageOf({infrared}, {})}}) {
            const LoadedImage loaded = scratch.load(tiffFile(pages));
            QVERIFY(!loaded.image.hasAlpha() && loaded.image.metadata().infrared);
            QCOMPARE(valuesOf(loaded.image, 2), colours[2]);
            QCOMPARE(valuesOf(*loaded.image.metadata().infrared), infrared);
            const Notes notes = writeImage(scratch / "out.tif", loaded.image, Overwrite::Allow);
            QVERIFY(joined(notes).find("infrared is left out") != std::string::npos);
            QVERIFY(!readImage(scratch / "out.tif").image.hasAlpha());
        }
    }

    void turnsWithThePicture() {
        const Image image = Scratch()
                                .load(tiffFile({pageOf({colours[0], colours[1], colours[2], colours[0]},
                                                       {{Orientation, {6}}})}))
                                .image;
        QCOMPARE(image.width(), height);
        QCOMPARE(valuesOf(*image.metadata().infrared), valuesOf(image));
    }

    void transparencyIsNotTakenForIt() {
        Values fading(width * height);
        for (std::size_t i = 0; i < fading.size(); ++i)
            fading[i] = std::min(30.0 * static_cast<double>(i % width), 255.0);
        for (const auto& [alpha, meaning] : {std::pair(fading, 0.0), std::pair(grain(4), 2.0)}) {
            const Image image = Scratch()
                                    .load(tiffFile({pageOf({colours[0], colours[1], colours[2], alpha},
                                                           {{ExtraSamples, {meaning}}})}))
                                    .image;
            QVERIFY(image.hasAlpha() && !image.metadata().infrared);
        }
        const TiffPage mask = pageOf({grain(4)}, {{SubfileType, {4}}, {Photometric, {4}}});
        QVERIFY(!Scratch().load(tiffFile({pageOf(colours, {}), mask})).image.metadata().infrared);
    }
};

QTEST_GUILESS_MAIN(InfraredTest)
#include "infrared_test.moc"

#include "tests/io/made_files.h"
#include "tests/io/scratch.h"
#include "tests/support/pictures.h"

#include <lacuna/imaging/colour.h>
#include <lacuna/imaging/display_window.h>
#include <lacuna/imaging/value_range.h>

#include <QTest>

using namespace lacuna;
using namespace lacuna::test;
using namespace std::string_literals;

class PicturesTest : public QObject {
    Q_OBJECT

    Scratch scratch_;

    Values values(const std::string& file, int channel = 0) {
        return valuesOf(scratch_.load(file).image, channel);
    }

    static std::string exif(double orientation) {
        return "MM\0*\0\0\0\x08"s + pack<std::uint16_t>({1, 0x112, 3, 0, 1, orientation, 0, 0, 0}, big);
    }

private slots:
    void readsPngOfEveryDepth() {
        QCOMPARE(values(pngFile({3, 1}, 1, PngGray, {pack({0b10100000})})), (Values{255, 0, 255}));
        QCOMPARE(values(pngFile({2, 1}, 4, PngGray, {pack({0x1f})})), (Values{17, 255}));
        QCOMPARE(values(pngFile({1, 2}, 8, PngGray, {pack({7}), pack({200})})), (Values{7, 200}));
        QCOMPARE(values(pngFile({2, 1}, 16, PngGray, {pack<std::uint16_t>({258, 65535}, big)})),
                 (Values{258, 65535}));
    }

    void appliesPalettesAndKeepsAlphaApart() {
        const std::string chunks =
            pngChunk("PLTE", pack({1, 2, 3, 40, 50, 60})) + pngChunk("tRNS", pack({0}));
        const std::string palette = pngFile({2, 1}, 8, PngPalette, {pack({1, 0})}, chunks);
        QCOMPARE(values(palette, 2), (Values{60, 3}));
        QCOMPARE(values(palette, 3), (Values{255, 0}));
        const std::string grayAlpha = pngFile({2, 1}, 8, PngGrayAlpha, {pack({10, 128, 20, 255})});
        QCOMPARE(values(grayAlpha, 0), (Values{10, 20}));
        QCOMPARE(values(grayAlpha, 1), (Values{128, 255}));
    }

    void countsEqualChannelsAsGray() {
        QCOMPARE(scratch_.load(pngFile({2, 1}, 8, PngRgb, {pack({5, 5, 5, 9, 9, 9})})).image.channels(), 1);
        const Image colour = scratch_.load(pngFile({2, 1}, 8, PngRgb, {pack({200, 0, 0, 0, 0, 200})})).image;
        QCOMPARE(valuesOf(colour, 0), (Values{200, 0}));
        QCOMPARE(valuesOf(toGray(colour)), (Values{60, 23}));
    }

    void keepsAndShowsTwelveBitsInSixteen() {
        const Image image =
            scratch_.load(pngFile({3, 1}, 16, PngGray, {pack<std::uint16_t>({0, 1000, 4095}, big)})).image;
        QCOMPARE(valuesOf(image), (Values{0, 1000, 4095}));
        QCOMPARE(automaticWindow(image), (Range{0, 4095}));
    }

    void readsTiffSamplesInEitherByteOrder() {
        for (const std::endian order : {little, big}) {
            const auto read = [&](double bits, double format, const std::string& data) {
                return values(tiffFile({{{{Bits, {bits}}, {SampleFormat, {format}}}, data}}, order));
            };
            const Values whole = {-300, 0, 1, 30000};
            const Values fractions = {-1.5, 0.25, 3e6, 1};
            QCOMPARE(read(16, 2, pack<std::int16_t>(whole, order)), whole);
            QCOMPARE(read(32, 3, pack<float>(fractions, order)), fractions);
            QCOMPARE(read(64, 3, pack<double>(fractions, order)), fractions);
            QCOMPARE(read(16, 3, pack<std::uint16_t>({0x3c00, 0xc100, 0x3400, 0}, order)),
                     (Values{1, -2.5, 0.25, 0}));
            QCOMPARE(read(12, 1, pack({0x12, 0x34, 0x56, 0xff, 0xf0, 0x01})),
                     (Values{0x123, 0x456, 0xfff, 1}));
            QCOMPARE(read(1, 1, pack({0x80, 0x40})), (Values{255, 0, 0, 255}));
        }
    }

    void readsCompressedAndTiledTiff() {
        QCOMPARE(values(tiffFile({{{{Compression, {8}}}, zlibbed(pack({1, 2, 3, 4}))}})),
                 (Values{1, 2, 3, 4}));
        QCOMPARE(values(tiffFile({{{{Compression, {32773}}}, pack({255, 9, 1, 3, 4})}})),
                 (Values{9, 9, 3, 4}));
        std::string tile(256, '\x7f');
        tile.replace(0, 2, "\1\2").replace(16, 2, "\3\4");
        QCOMPARE(values(tiffFile({{{{TileWidth, {16}}, {TileHeight, {16}}}, tile}})), (Values{1, 2, 3, 4}));
    }

    void readsTiffColourModels() {
        QCOMPARE(values(tiffFile({{{{Photometric, {0}}}, pack({0, 55, 200, 255})}})),
                 (Values{255, 200, 55, 0}));
        const Values map = {0, 65535, 257 * 7, 0, 0, 257 * 9};
        const std::string palette =
            tiffFile({{{{Photometric, {3}}, {Bits, {1}}, {ColourMap, map}}, pack({0x80, 0x40})}});
        QCOMPARE(values(palette, 1), (Values{0, 7, 7, 0}));
        const std::string premultiplied =
            tiffFile({{{{Samples, {2}}, {ExtraSamples, {1}}}, pack({20, 51, 9, 255, 0, 0, 51, 51})}});
        QCOMPARE(values(premultiplied), (Values{100, 9, 0, 255}));
    }

    void readsTiffPagesAsAVolumeWithoutThumbnails() {
        const TiffPage small = {{{Width, {1}}}, pack({0, 0})};
        TiffPage thumbnail = small;
        thumbnail.tags[SubfileType] = {1};
        const TiffPage first = {{}, pack({1, 2, 3, 4})};
        const Image volume = scratch_.load(tiffFile({first, thumbnail, {{}, pack({5, 6, 7, 8})}})).image;
        QCOMPARE(toString(volume.extent()), "2x2x2");
        QCOMPARE(valuesOf(volume), (Values{1, 2, 3, 4, 5, 6, 7, 8}));
        VERIFY_MENTIONS(scratch_.refusal(tiffFile({first, small})), "page 1 differs");
    }

    void readsBmp() {
        const std::string pixels = pack({1, 2, 3, 0, 4, 5, 6, 0});
        QCOMPARE(values(bmpFile(1, 2, 24, 0, "", pixels)), (Values{6, 3}));
        QCOMPARE(values(bmpFile(1, -2, 24, 0, "", pixels)), (Values{3, 6}));
        QVERIFY(!scratch_.load(bmpFile(1, 2, 32, 0, "", pixels)).image.hasAlpha());
        QCOMPARE(values(bmpFile(2, 1, 16, 0, "", pack<std::uint16_t>({0x7c00, 0x1f}))), (Values{255, 0}));
        const std::string grays = pack({90, 90, 90, 0, 10, 10, 10, 0});
        QCOMPARE(values(bmpFile(3, 1, 1, 0, grays, pack({0x40, 0, 0, 0}))), (Values{90, 10, 90}));
        QCOMPARE(values(bmpFile(3, 2, 8, 1, grays, pack({3, 1, 0, 0, 0, 3, 0, 1, 0, 0, 0, 1}))),
                 (Values{90, 10, 90, 10, 10, 10}));
        VERIFY_MENTIONS(scratch_.refusal(bmpFile(1, 1, 8, 0, grays, pack({2, 0, 0, 0}))), "palette");
    }

    void readsPnm() {
        QCOMPARE(values("P1 3 1 101"), (Values{0, 255, 0}));
        QCOMPARE(values("P2\n# a comment\n2 1\n1000\n999 7\n"), (Values{999, 7}));
        QCOMPARE(values("P4 2 2\n\x80\x40"), (Values{0, 255, 255, 0}));
        QCOMPARE(values("P5 2 1 255\n\n "), (Values{'\n', ' '}));
        QCOMPARE(values("P6 1 1 255\n\1\2\3", 2), Values{3});
        const Image deep = scratch_.load("P5 1 1 4095\n\1\2").image;
        QCOMPARE(valuesOf(deep), Values{258});
        QCOMPARE(valueRange(deep), (Range{0, 4095}));
        VERIFY_MENTIONS(scratch_.refusal("P5 1 1 15\n\x10"), "above the maximum");
    }

    void appliesEachOrientationOnce() {
        const std::vector<Values> upright = {{1, 2, 3, 4, 5, 6}, {3, 2, 1, 6, 5, 4}, {6, 5, 4, 3, 2, 1},
                                             {4, 5, 6, 1, 2, 3}, {1, 4, 2, 5, 3, 6}, {4, 1, 5, 2, 6, 3},
                                             {6, 3, 5, 2, 4, 1}, {3, 6, 2, 5, 1, 4}};
        double tag = 0;
        for (const Values& expected : upright) {
            ++tag;
            for (const std::string& file :
                 {pngFile({3, 2}, 8, PngGray, {"\1\2\3", "\4\5\6"}, pngChunk("eXIf", exif(tag))),
                  tiffFile({{{{Width, {3}}, {Orientation, {tag}}}, pack(upright[0])}})}) {
                const Image image = scratch_.load(file).image;
                QCOMPARE(image.width(), tag > 4 ? 2 : 3);
                QCOMPARE(valuesOf(image), expected);
                QCOMPARE(values(scratch_.encode(image, ".tif")), expected);
            }
        }
    }

    void turnsAJpegByItsExif() {
        std::string file = scratch_.encode(storedAs(syntheticPicture(24, 16), SampleType::UInt8), ".jpg");
        const Image stored = scratch_.load(file).image;
        file.insert(2, "\xff\xe1\0\x22"s + "Exif\0\0"s + exif(6));
        const Image upright = scratch_.load(file).image;
        QCOMPARE(toString(upright.extent()), "16x24");
        for (int x = 0; x < 24; ++x)
            QCOMPARE(upright.at(15 - 3, x), stored.at(x, 3));
        QVERIFY(scratch_.load(scratch_.encode(upright, ".jpg")).image.extent() == upright.extent());
    }

    void goesByContentUnderAnyName() {
        const auto path = scratch_.put("Мои снимки/写真 $(1).JPG", pngFile({1, 1}, 8, PngGray, {"\7"}));
        const Image image = readImage(path).image;
        QCOMPARE(image.metadata().format, "PNG"s);
        writeImage(path.string() + ".TIFF", image, Overwrite::Refuse);
        QCOMPARE(readImage(path.string() + ".TIFF").image.metadata().format, "TIFF"s);
    }

    void readsEveryKindOfMaskAlike() {
        // Three pixels, of which the first is missing.
        const auto gray = [](const Values& row) { return pngFile({3, 1}, 8, PngGray, {pack(row)}); };
        const auto layer = [](const Values& row) { return pngFile({3, 1}, 8, PngGrayAlpha, {pack(row)}); };
        for (const std::string& file :
             {gray({1, 0, 0}), gray({255, 0, 0}), gray({250, 120, 3}), pngFile({3, 1}, 1, PngGray, {"\x80"}),
              "P4 3 1\n\x60"s, pngFile({3, 1}, 8, PngRgb, {pack({255, 0, 0, 0, 0, 0, 0, 0, 0})}),
              tiffFile({{{{Width, {3}}, {Height, {1}}, {Bits, {1}}, {Photometric, {0}}}, pack({0x60})}}),
              layer({0, 255, 255, 0, 255, 0}), layer({0, 0, 255, 255, 255, 255}),
              layer({255, 255, 0, 255, 0, 255}), npyFile("|b1", "1, 3", pack({1, 0, 0})),
              npyFile("<f4", "1, 3", pack<float>({0.9, 0.2, 0}))}) {
            const auto path = scratch_.put("mask", file);
            QVERIFY(std::ranges::equal(readMask(path).mask.values(), Values{1, 0, 0}));
            QVERIFY(std::ranges::equal(readMask(path, true).mask.values(), Values{0, 1, 1}));
        }
        VERIFY_MENTIONS(joined(readMask(scratch_.put("mask", layer({0, 255, 0, 0, 0, 0}))).notes), "opaque");
        QCOMPARE(countMissing(readMask(scratch_.put("mask", gray({0, 0, 0}))).mask), 0U);
        QCOMPARE(countMissing(readMask(scratch_.put("mask", gray({255, 255, 255}))).mask), 3U);
    }

    void readsAMaskThatWentThroughJpeg() {
        const Mask mask = randomMask({40, 30}, 0.7);
        writeMask(scratch_ / "mask.jpg", mask, Image(), Overwrite::Refuse);
        QVERIFY(std::ranges::count(valuesOf(readImage(scratch_ / "mask.jpg").image), 1) > 0);
        QCOMPARE(readMask(scratch_ / "mask.jpg").mask, mask);
    }
};

QTEST_APPLESS_MAIN(PicturesTest)
#include "pictures_test.moc"

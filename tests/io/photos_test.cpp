#include "tests/io/made_files.h"
#include "tests/io/made_photos.h"
#include "tests/io/scratch.h"

#include <lacuna/support/setting.h>

#include <QTest>

using namespace lacuna;
using namespace lacuna::test;
using namespace std::string_literals;

class PhotosTest : public QObject {
    Q_OBJECT

    Scratch scratch_;
    /// EXIF with one entry, which asks for a quarter turn to the right.
    const std::string exif_ = "II*\0"s + pack<std::uint16_t>({8, 0, 1, 0x112, 3, 1, 0, 6, 0, 0, 0});
    const std::string xmp_ = "<x:xmpmeta xmlns:x='adobe:ns:meta/'></x:xmpmeta>";

    void verifyCutsAreNoticed(const std::string& file) {
        for (const std::size_t size : {std::size_t(20), file.size() / 2, file.size() - 4})
            VERIFY_MENTIONS(scratch_.refusal(file.substr(0, size)), "truncated");
    }

private slots:
    void readsWebpWithItsAlpha() {
        Image truth = randomImage({7, 5}, SampleType::UInt8, 3, true);
        truth.write(3, 0, Values(35, 90));
        QVERIFY(scratch_.load(webpFile(truth)).image.sameSamples(truth));
        verifyCutsAreNoticed(webpFile(truth));
    }

    void turnsWebpUprightAndKeepsItsMetadata() {
        const Image truth = randomImage({3, 2}, SampleType::UInt8, 3);
        for (const std::string& label : {""s, "Exif\0\0"s}) {
            const Image image =
                scratch_.load(webpFile(truth, {{"ICCP", "profile"}, {"EXIF", label + exif_}, {"XMP ", xmp_}}))
                    .image;
            QCOMPARE(toString(image.extent()), "2x3");
            QCOMPARE(image.at(0, 0), truth.at(0, 1));
            QCOMPARE(image.metadata().colourProfile, "profile"s);
            QCOMPARE(image.metadata().carried.get(Carried::Exif), exif_);
            QCOMPARE(image.metadata().carried.get(Carried::Xmp), xmp_);
        }
    }

    void readsInterlacedGif() {
        // The rows are stored in the order 0, 4, 2, 1, 3.
        const std::string file = gifFile({1, 5}, gifPicture({0, 0}, {1, 5}, {1, 2, 3, 0, 1}, true));
        const Image image = scratch_.load(file).image;
        QCOMPARE(valuesOf(image, 0), (Values{255, 0, 0, 255, 0}));
        QCOMPARE(valuesOf(image, 1), (Values{0, 0, 0, 0, 255}));
        QVERIFY(!image.hasAlpha());
        verifyCutsAreNoticed(file);
    }

    void takesTheFirstPictureOfAnAnimation() {
        const std::string redIsClear = "!\xf9\4\1\0\0\1\0"s;
        const LoadedImage loaded = scratch_.load(gifFile(
            {3, 1}, redIsClear + gifPicture({1, 0}, {2, 1}, {1, 3}) + gifPicture({0, 0}, {3, 1}, {2, 2, 2})));
        QCOMPARE(valuesOf(loaded.image, 2), (Values{0, 0, 255}));
        QCOMPARE(valuesOf(loaded.image, 3), (Values{0, 0, 255}));
        VERIFY_MENTIONS(joined(loaded.notes), "first of its 2 pictures");
    }

    void readsHeicAndAvif() {
        for (const auto& [isAvif, bits] : {std::pair(false, 8), {true, 8}, {true, 12}}) {
            Image truth({64, 32}, bits > 8 ? SampleType::UInt16 : SampleType::UInt8, 3);
            const double white = (1 << bits) - 1;
            const Values colour = {0.8, 0.4, 0.2};
            for (int channel = 0; channel < 3; ++channel)
                truth.write(channel, 0, Values(truth.extent().count() / 2, colour[channel] * white));
            const std::string file = heifFile(truth, {isAvif, bits, exif_, xmp_, "profile"});
            if (file.empty())
                QSKIP("libheif has no encoder here");
            const Image image = scratch_.load(file).image;
            QCOMPARE(image.metadata().format, isAvif ? "AVIF"s : "HEIC"s);
            // Only the container's own orientation counts.
            QCOMPARE(toString(image.extent()), "64x32");
            for (int channel = 0; channel < 3; ++channel) {
                QVERIFY(std::abs(image.at(9, 4, 0, channel) / (bits > 8 ? 65535 : 255) - colour[channel]) <
                        0.015);
                QVERIFY(image.at(9, 28, 0, channel) / (bits > 8 ? 65535 : 255) < 0.015);
            }
            QCOMPARE(image.metadata().colourProfile, "profile"s);
            QCOMPARE(image.metadata().carried.get(Carried::Exif), exif_);
            QCOMPARE(image.metadata().carried.get(Carried::Xmp), xmp_);
            verifyCutsAreNoticed(file);

            std::string large = file;
            large.replace(file.find("ispe") + 8, 8, pack<std::uint32_t>({30000, 30000}, big));
            QVERIFY(bits > 8 || !isAvif ||
                    scratch_.refusal(large).find("100 megapixels") != std::string::npos);
        }
    }

    void enforcesTheLimitsFromTheHeader() {
        VERIFY_MENTIONS(scratch_.refusal(gifFile({30000, 30000}, gifPicture({0, 0}, {1, 1}, {1}))),
                        "100 megapixels");
        VERIFY_MENTIONS(scratch_.refusal(gifFile({9000, 9000}, gifPicture({0, 0}, {9000, 9000}, {1}))),
                        "truncated");
        std::string webp = webpFile(randomImage({2, 2}, SampleType::UInt8, 3));
        webp.replace(21, 4, pack<std::uint32_t>({16000 + 16000 * 16384}));
        VERIFY_MENTIONS(scratch_.refusal(webp), "100 megapixels");
    }

    void refusesOtherFormatsByName() {
        const auto refusal = [&](const std::string& name, const std::string& content) {
            const std::string message = errorOf([&] { readImage(scratch_.put(name, content)); });
            return message.find(nameOf(Setting::RawLayout)) == std::string::npos ? message : "";
        };
        VERIFY_MENTIONS(refusal("scan.png", "%PDF-1.7"), "PDF");
        VERIFY_MENTIONS(refusal("layers", "8BPS\0\1"s), "Photoshop");
        VERIFY_MENTIONS(refusal("photo", "\0\0\0\x18"s + "ftypcrx "), "camera raw");
        VERIFY_MENTIONS(refusal("photo.NEF", tiffFile({{{}, "\1\2\3\4"}})), "camera raw");
        VERIFY_MENTIONS(refusal("sheet.xlsx", "PK\3\4"), "Excel");
        VERIFY_MENTIONS(refusal("clip.heic", "\0\0\0\x18"s + "ftypmp42"), "video");
        QCOMPARE(refusal("misnamed.nef", pngFile({1, 1}, 8, PngGray, {"\1"})), ""s);
    }
};

QTEST_APPLESS_MAIN(PhotosTest)
#include "photos_test.moc"

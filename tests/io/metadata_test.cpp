#include "tests/io/made_fields.h"
#include "tests/io/scratch.h"

#include <lacuna/imaging/colour.h>
#include <lacuna/imaging/gaps.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/io/formats/exif.h>
#include <lacuna/io/privacy.h>
#include <lacuna/pipeline/scene.h>
#include <lacuna/support/random.h>

#include <QTest>

using namespace lacuna;
using namespace lacuna::test;
using namespace std::string_literals;

namespace {

bool holds(const std::string& file, const std::string& part) {
    return file.find(part) != std::string::npos;
}

const std::string exif =
    exifFile({{272, textField("Model 9")}, {274, shortField({6})}, {33432, textField("Family archive")}},
             {{33434, fractionField(1, 250)},
              {36867, textField("1987:06:05 04:03:02")},
              {37396, shortField({1, 1})},
              {37500, {7, 12, "SECRET notes"}},
              {40961, shortField({1})},
              {40962, longField(3)}},
             {{18, textField("SECRET datum")}}, "SECRET thumbnail");

const std::string xmp =
    "<x:xmpmeta xmlns:x='adobe:ns:meta/'><rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'>"
    "<rdf:Description xmlns:e='http://ns.adobe.com/exif/1.0/' xmlns:tiff='http://ns.adobe.com/tiff/1.0/' "
    "xmlns:p='http://ns.adobe.com/DICOM/' "
    "xmlns:dc='http://purl.org/dc/elements/1.1/' xmlns:xmp='http://ns.adobe.com/xap/1.0/' "
    "e:GPSLatitude='SECRET' tiff:Orientation='6' p:PatientName='SECRET'>"
    "<d:LRFTargetLat>SECRET</d:LRFTargetLat><dc:subject><rdf:li>SECRET geo:lat=48.8</rdf:li></dc:subject>"
    "<dc:title>Grandmother &amp; Zoë</dc:title><e:GPSLongitude>SECRET</e:GPSLongitude>"
    "<xmp:Thumbnails><rdf:Alt><rdf:li>SECRET</rdf:li></rdf:Alt></xmp:Thumbnails></rdf:Description></"
    "rdf:RDF></x:xmpmeta>";

std::string colourPng(const std::string& chunks) {
    return pngFile({3, 2}, 8, PngRgb, {pack({9, 0, 0, 8, 0, 0, 7, 0, 0}), pack({6, 0, 0, 5, 0, 0, 4, 0, 0})},
                   chunks);
}

std::string photograph(const std::string& exifBlock = exif, const std::string& packet = xmp) {
    return colourPng(
        pngChunk("eXIf", exifBlock).append(pngChunk("iTXt", "XML:com.adobe.xmp\0\0\0\0\0"s.append(packet))));
}

const Fields mapFields = {
    {33550, doubleField({30, 30, 0})},
    {33922, doubleField({0, 0, 0, 5e5, 41e5, 0})},
    {34735, shortField({1, 1, 0, 1, 3072, 0, 1, 32633})},
    {42113, textField("-9999.9")},
    {SampleFormat, shortField({3})},
    {42112,
     textField(
         R"(<GDALMetadata><Item name="STATISTICS_MEAN">3</Item><Item name="UNITTYPE">m</Item></GDALMetadata>)")}};
const std::string heights = pack<float>({10, -9999.9, 30, 40, 50, 60}, big);

} // namespace

/// What goes from a file to its result, and what must not.
class MetadataTest : public QObject {
    Q_OBJECT

    Scratch scratch_;

    Image load(const std::string& file) { return scratch_.load(file).image; }

private slots:
    void aPhotographKeepsItsStoryButNotItsPlace() {
        Image image = load(photograph());
        for (const char* extension : {".jpg", ".tif", ".png", ".jpg"}) {
            const std::string file = scratch_.encode(image, extension);
            for (const char* part :
                 {"Model 9", "Family archive", "1987:06:05 04:03:02", "Grandmother &amp; Zoë"})
                QVERIFY2(holds(file, part), part);
            QVERIFY(!holds(file, "SECRET") && !holds(file, "Orientation"));
            image = load(file);
            QVERIFY(image.extent() == Extent({2, 3}));
            const Tags camera = readExif(image.metadata().carried.get(Carried::Exif)).camera;
            QCOMPARE(tagOf(camera, 33434).numbers(), Values{0.004});
            QVERIFY(camera.contains(40961) && !camera.contains(37396));
        }
        const Image first = load(photograph());
        QCOMPARE(tagOf(lastingExif(first).camera, 40962).numbers(), Values{2});
        QVERIFY(!lastingExif(toGray(first)).camera.contains(40961));
        VERIFY_MENTIONS(joined(writeImage(scratch_ / "a.jpg", first, Overwrite::Allow)),
                        "GPS position is left out");
        VERIFY_MENTIONS(joined(writeImage(scratch_ / "a.bmp", first, Overwrite::Allow)), "cannot hold EXIF");
    }

    void strippingAndMasksLeaveNoneOfIt() {
        Image image = load(photograph());
        const Image mask = maskImage(Mask(image.extent()), image);
        stripMetadata(image.metadata());
        for (const char* extension : {".jpg", ".tif", ".png"}) {
            for (const std::string& file :
                 {scratch_.encode(image, extension), scratch_.encode(mask, extension)})
                QVERIFY(!holds(file, "Model 9") && !holds(file, "Grandmother"));
        }
    }

    void xmpThatCannotBeCheckedIsLeftOut() {
        const Image image = load(photograph(exif, xmp.substr(0, xmp.size() - 20)));
        VERIFY_MENTIONS(joined(writeImage(scratch_ / "cut.png", image, Overwrite::Allow)),
                        "XMP data is damaged");
        QVERIFY(!holds(readFile(scratch_ / "cut.png"), "SECRET"));
    }

    void aPngKeepsItsGammaAndTexts() {
        const std::string gamma = pngChunk("gAMA", pack<std::uint32_t>({100000}, big));
        const std::string primaries = pngChunk(
            "cHRM", pack<std::uint32_t>({31270, 32900, 64000, 33000, 21000, 71000, 15000, 6000}, big));
        const Image image = load(colourPng(
            gamma + primaries + pngChunk("tEXt", "Title\0Caf\xe9"s) +
            pngChunk("zTXt", "Author\0\0"s + zlibbed("Ann")) + pngChunk("tEXt", "exif:GPSLatitude\0SECRET"s) +
            pngChunk("tEXt", "Location\0+48.85+002.29/ SECRET"s) + pngChunk("tEXt", "0010|0010\0SECRET"s) +
            pngChunk("tEXt", "dcm:Patient'sName\0SECRET"s)));
        const std::string file = scratch_.encode(image, ".png");
        for (const std::string& part :
             {gamma, primaries, pngChunk("iTXt", "Title\0\0\0\0\0Café"s), pngChunk("tEXt", "Author\0Ann"s)})
            QVERIFY(holds(file, part));
        QVERIFY(!holds(file, "SECRET"));
        const std::string gray = scratch_.encode(toGray(image), ".png");
        QVERIFY(holds(gray, gamma) && !holds(gray, "cHRM"));
        VERIFY_MENTIONS(joined(writeImage(scratch_ / "g.jpg", image, Overwrite::Allow)), "gamma");
        VERIFY_MENTIONS(
            joined(scratch_.load(colourPng(pngChunk("zTXt", "Big\0\0"s + zlibbed(std::string(9 << 20, 'a')))))
                       .notes),
            "too long");
    }

    void tellsPositionsAndPatientsFromOtherTexts() {
        for (const char* name : {"LRFTargetLat", "lat", "geo_lon", "GPSLatitude", "TARGET_LNG"})
            QVERIFY2(namesPosition(name), name);
        for (const char* name : {"Location", "Template", "LongExposure", "Flat", "Salon", ""})
            QVERIFY2(!namesPosition(name), name);
        for (const char* text : {"geo:48.86,2.29", "at 48.8584, 2.2945.", "-33.86+151.21+0058/",
                                 "48°51′29″N 2°17′40″E", "48,51.5N 2,17.7E", "Lat: 48.8",
                                 "N 48° 51.493 E 002° 17.670", "N48.858 E2.294", "2°17'40\"E 48°51'29\"N",
                                 "maps/place/X/@48.8583701,2.2944813,17z/data=!3d48.8583701!4d2.2944813",
                                 "48.858370, 2.294481 to 48.860611, 2.337644"})
            QVERIFY2(givesPosition(text), text);
        for (const char* text :
             {"Paris, 1987", "f/2.8 1/250 s", "0.3127, 0.3290", "2021-05-03T12:00:00.123456+02:00",
              "1.2345 2.3456 3.4567 4.5678", "7 Sisters, 3 Eggs", "NIKON D3S with 70-200mm f/2.8E FL",
              "35 N Main St, Apt 4E", "pH 7.4, 0.1 N HCl, 60 W lamp", "2.104492 1.000000 1.563477",
              "1.2500 x 1.2500 mm", "d 1.003276 0.445800",
              "Adobe XMP Core 5.6-c140 79.160451, 2017/05/06-01:08:21"})
            QVERIFY2(!givesPosition(text), text);
        for (const char* name :
             {"DICOM:PatientName", "0010|0030", "(0008,0090)", "Accession Number", "dcm:StudyDate"})
            QVERIFY2(namesPatientDetail(name), name);
        for (const char* name : {"Title", "Creation Time", "20240101", "2024-01-15", "Software"})
            QVERIFY2(!namesPatientDetail(name), name);
    }

    void pixelsKeepTheirShapeThroughEveryPictureFormat() {
        const std::string aspect = pngChunk("pHYs", pack<std::uint32_t>({11, 10}, big) + '\0');
        Image image = load(colourPng(aspect));
        QCOMPARE(image.metadata().spacing[1], 1.1);
        for (const char* extension : {".jpg", ".tif"})
            image = load(scratch_.encode(image, extension));
        QVERIFY(holds(scratch_.encode(image, ".png"), aspect));
        const Image turned = load(colourPng(aspect + pngChunk("eXIf", exif)));
        QVERIFY(holds(scratch_.encode(turned, ".png"),
                      pngChunk("pHYs", pack<std::uint32_t>({10, 11}, big) + '\0')));
    }

    void aMapKeepsItsPlaceAndItsNoDataValue() {
        const Image map = load(stackFile({heights}, mapFields));
        const std::string file = scratch_.encode(map, ".tif");
        for (const std::string& part : {pack<double>({30, 30, 0}), pack<double>({0, 0, 0, 5e5, 41e5, 0}),
                                        pack<std::uint16_t>({3072, 0, 1, 32633}), "UNITTYPE"s})
            QVERIFY(holds(file, part));
        QVERIFY(!holds(file, "STATISTICS"));
        for (const Image& image : {map, load(file)}) {
            QVERIFY(std::ranges::equal(ownGaps(image).values(), Values{0, 1, 0, 0, 0, 0}));
            QVERIFY(valueRange(image) == Range({10, 60}));
        }
        VERIFY_MENTIONS(joined(writeImage(scratch_ / "m.npy", map, Overwrite::Allow)), "stands for no data");
        const Image picture = load(scratch_.encode(
            load(stackFile({pack<float>({0.5, -9999.9, 30, 40, 50, 60}, big)}, mapFields)), ".png"));
        QVERIFY(picture.at(0, 0) == 0 && picture.at(2, 1) == 65535);

        Fields notANumber = mapFields;
        notANumber[42113] = textField("nan");
        QVERIFY(holds(scratch_.encode(load(stackFile({heights}, notANumber)), ".tif"), "nan\0"s));
    }

    void noDataIsAStoredValue() {
        // Indices 0 and 2 are both black, and 1 has the gray level 2.
        Values palette(768);
        palette[1] = palette[257] = palette[513] = 2 * 257;
        palette[3] = 65535;
        const std::string samples = pack({0, 1, 2, 3, 2, 0});
        for (const Fields& fields :
             {Fields{
                  {Photometric, shortField({3})}, {ColourMap, shortField(palette)}, {42113, textField("2")}},
              Fields{{Photometric, shortField({0})}, {42113, textField("2")}}})
            QVERIFY(std::ranges::equal(ownGaps(load(stackFile({samples}, fields))).values(),
                                       Values{0, 0, 1, 0, 1, 0}));
        palette[2] = palette[258] = palette[514] = 65535;
        QCOMPARE(load(stackFile({samples}, {{Photometric, shortField({3})},
                                            {ColourMap, shortField(palette)},
                                            {42113, textField("2")}}))
                     .at(2, 0),
                 255);
    }

    void niftiKeepsItsTimingIntentAndDescription() {
        std::string file =
            niftiHeader({.sides = {2, 1, 2, 3}, .intent = 3}) + pack<std::int16_t>(Values(12, 7));
        file[39] = 57;
        file.replace(56, 4, pack<float>({12}));
        file.replace(92, 4, pack<float>({2.5}));
        file.replace(120, 3, pack<std::int16_t>({1}) + '\3');
        file.replace(132, 8, pack<float>({0.125, 7}));
        file.replace(148, 5, "TE=30");
        file.replace(328, 4, "tmap");
        const Image frame = scratch_.load(file, {2}).image;
        const std::string written = scratch_.encode(frame, ".nii");
        for (const auto& [start, size] :
             {std::pair(39, 1), {56, 14}, {92, 4}, {120, 3}, {132, 4}, {148, 80}, {328, 16}})
            QCOMPARE(written.substr(start, size), file.substr(start, size));
        QCOMPARE(written.substr(136, 4), pack<float>({12}));
        const std::string slice = scratch_.encode(sliceOnScale(frame, {0, 9}, Axis::X, 0), ".nii");
        QVERIFY(slice[39] == 0 && slice[122] == 0 && slice.substr(56, 14) == file.substr(56, 14));
    }

    void tiffIsCompressedWithoutLoss() {
        for (const SampleType type : {SampleType::UInt8, SampleType::Int16, SampleType::Float32}) {
            Values values(700UL * 500);
            for (std::size_t i = 0; i < values.size(); ++i)
                values[i] = static_cast<double>(i % 700 % 200);
            const Image image = imageOf({700, 500}, type, values);
            const std::string file = scratch_.encode(image, ".tif");
            QCOMPARE_LT(file.size(), image.bytes(0).size() / 10);
            QVERIFY(load(file).sameSamples(image));
        }
    }

    void damagedMetadataNeverCostsThePicture() {
        Random random(5);
        const auto spoilt = [&](std::string bytes) {
            for (int i = 0; i < 3; ++i)
                bytes[random.below(bytes.size())] = static_cast<char>(random.bits());
            return bytes;
        };
        for (int trial = 0; trial < 60; ++trial) {
            const Image image = load(photograph(spoilt(exif), spoilt(xmp)));
            for (const char* extension : {".tif", ".png"})
                QVERIFY(load(scratch_.encode(image, extension)).sameSamples(image));
        }
    }
};

QTEST_APPLESS_MAIN(MetadataTest)
#include "metadata_test.moc"

#include "tests/io/made_files.h"
#include "tests/io/scratch.h"

#include <lacuna/support/random.h>

#include <QTest>

#include <sys/resource.h>
#include <sys/stat.h>

using namespace lacuna;
using namespace lacuna::test;
using namespace std::string_literals;

class BadFilesTest : public QObject {
    Q_OBJECT

    Scratch scratch_;
    /// Mutations find most in a build with AddressSanitizer, and with LACUNA_MUTATIONS set high.
    const int rounds_ = std::max(300, qEnvironmentVariableIntValue("LACUNA_MUTATIONS"));

    std::vector<std::string> goodFiles() {
        const Image colour = randomImage({9, 8}, SampleType::UInt8, 3);
        std::vector<std::string> files;
        for (const char* extension : {".png", ".tif", ".jpg", ".bmp", ".ppm", ".nii.gz", ".nrrd", ".mha"})
            files.push_back(scratch_.encode(colour, extension));
        for (const char* extension : {".tif", ".npy", ".nii", ".nrrd", ".mha", ".mgh", ".mgz"})
            files.push_back(scratch_.encode(randomImage({4, 3, 2}, SampleType::Int16), extension));
        files.push_back(
            "NRRD0004\ntype: int\ndimension: 3\nsizes: 2 2 1\nkinds: list space space\nspace: RAS\n"
            "space directions: none (1,0,0) (0,2,0)\nspace origin: (1,2,3)\nencoding: text\n\n1 2 3 4");
        files.push_back(niftiHeader({.version = 2, .order = big}) + std::string(24, '\1'));
        files.push_back(tiffFile({{{{Compression, {8}}, {Bits, {4}}}, zlibbed("\x12\x34")}}, big));
        files.push_back(bmpFile(3, 1, 4, 2, std::string(8, '\1'), pack({3, 1, 0, 1})));
        return files;
    }

    /// Files of a hundred bytes or so, apart from NIfTI's header, that claim a square picture.
    std::vector<std::string> claims(int side) {
        const double length = side;
        const std::string text = std::to_string(side);
        std::string jpeg = scratch_.encode(Image({1, 1}, SampleType::UInt8), ".jpg");
        jpeg.replace(jpeg.find("\xff\xc0") + 5, 4, pack<std::uint16_t>({length, length}, big));
        return {pngFile({side, side}, 8, PngGray, {"\1"}),
                tiffFile({{{{Width, {length}}, {Height, {length}}}, "\1"}}),
                bmpFile(side, side, 24, 0, "", "\1"),
                bmpFile(side, side, 8, 1, std::string(4, '\0'), pack({0, 1})),
                "P5 " + text + " " + text + " 255\n\1",
                npyFile("<f8", text + ", " + text, "\1"),
                gzipped(niftiHeader({.sides = {length, length}})),
                jpeg};
    }

private slots:
    void refusesWhatIsNoImage() {
        VERIFY_MENTIONS(scratch_.refusal(""), "input: the file is empty");
        VERIFY_MENTIONS(scratch_.refusal("<html>Not found</html>"), "input: this is not a PNG, TIFF");
        VERIFY_MENTIONS(errorOf([&] { readImage(scratch_ / "absent.png"); }),
                        "absent.png: cannot read: No such file");
        mkfifo((scratch_ / "pipe").c_str(), 0600);
        VERIFY_MENTIONS(errorOf([&] { readImage(scratch_ / "pipe"); }), "not a regular file");
    }

    void enforcesTheLimitsFromTheHeader() {
        for (const std::string& file : claims(30000))
            VERIFY_MENTIONS(scratch_.refusal(file), "30000x30000 is too large: the limit is 100 megapixels");
        VERIFY_MENTIONS(scratch_.refusal(niftiHeader({.sides = {1001, 1000, 1000}})), "1 gigavoxel");
        VERIFY_MENTIONS(scratch_.refusal("x", {.raw = RawLayout{{30000, 30000}}}), "100 megapixels");
        VERIFY_MENTIONS(scratch_.refusal(npyFile("<f8", "4294967296, 4294967296", "")), "too large");
        VERIFY_MENTIONS(scratch_.refusal(npyFile("<f8", "-1, -1", "12345678")), "no pixels");
    }

    void refusesASizeThatTheFileCannotFill() {
        for (const std::string& file : claims(9000))
            VERIFY_MENTIONS(scratch_.refusal(file), "truncated");
    }

    void takesNoMemoryForAChunkThatIsNotThere() {
        const std::string chunk = pack<std::uint32_t>({2e9}, big) + "tEXt";
        VERIFY_MENTIONS(scratch_.refusal(pngFile({1, 1}, 8, PngGray, {"\1"}, chunk)), "truncated");
        rusage usage = {};
        getrusage(RUSAGE_SELF, &usage);
        QVERIFY(usage.ru_maxrss < 1'000'000);
    }

    void neverReadsACutFileAsAnotherPicture() {
        for (const std::string& file : goodFiles()) {
            const Image whole = scratch_.load(file).image;
            for (std::size_t size = 0; size < file.size(); ++size) {
                Image part;
                const std::string message =
                    errorOf([&] { part = scratch_.load(file.substr(0, size)).image; });
                QVERIFY2(!message.empty() || part.sameSamples(whole),
                         (whole.metadata().format + " cut to " + std::to_string(size)).c_str());
            }
        }
    }

    void refusesATiffThatLostItsPalette() {
        const TiffPage page = {{{Photometric, {3}}}, "\1\2\3\4"};
        VERIFY_MENTIONS(scratch_.refusal(tiffFile({page})), "palette is truncated or missing");
    }

    void noticesDamageWithinCompressedData() {
        const Image image = randomImage({40, 40}, SampleType::UInt8);
        for (const char* extension : {".png", ".nii.gz"}) {
            std::string file = scratch_.encode(image, extension);
            file[file.size() / 2] ^= 1;
            QVERIFY(!scratch_.refusal(file).empty());
        }
        const std::string jpeg = scratch_.encode(image, ".jpg");
        VERIFY_MENTIONS(scratch_.refusal(jpeg.substr(0, jpeg.size() / 2) + "\xff\xd9"), "premature end");
    }

    /// A table that is read must also be written, and give the same matrix again.
    void survivesMutatedTables() {
        const std::string good =
            "Title;;\r\n\r\n;2019;2020\r\n\"a;b\";1,5;NA\r\n=c;-2 000,25;3 %\r\n# d\r\ne;;4e2\r\n";
        const std::string letters = ";,.\t \"\r\n#-01e\xff\0"s;
        Random random(4);
        for (int round = 0; round < 2 * rounds_; ++round) {
            std::string file = good;
            for (std::uint64_t edits = 1 + random.below(6); edits > 0; --edits)
                file.replace(random.below(file.size()), random.below(4), random.below(2),
                             letters[random.below(letters.size())]);
            Image image;
            if (!errorOf([&] { image = readImage(scratch_.put("table.csv", file)).image; }).empty())
                continue;
            QVERIFY2(
                readImage(scratch_.put("again.csv", scratch_.encode(image, ".csv"))).image.sameSamples(image),
                file.c_str());
        }
    }

    void survivesMutations() {
        Random random(3);
        for (const std::string& good : goodFiles()) {
            for (int round = 0; round < rounds_; ++round) {
                std::string file = good;
                for (std::uint64_t edits = 1 + random.below(3); edits > 0; --edits) {
                    const std::array<std::uint64_t, 5> bytes = {0, 0xff, 0x7f, 0x80, random.bits()};
                    const std::size_t place = 2 + random.below(file.size() - 2);
                    file[place] = static_cast<char>(bytes.at(random.below(bytes.size())));
                }
                const std::string message = scratch_.refusal(file);
                for (const char* sign : {"\n", "std::", "basic_string", "vector", "not enough memory"})
                    QVERIFY2(message.find(sign) == std::string::npos, message.c_str());
            }
        }
    }
};

QTEST_APPLESS_MAIN(BadFilesTest)
#include "bad_files_test.moc"

#include "tests/io/made_files.h"
#include "tests/io/made_scans.h"
#include "tests/io/scratch.h"

#include <lacuna/imaging/slices.h>
#include <lacuna/io/description.h>
#include <lacuna/io/reader_reply.h>

#include <QTest>

#include <sys/resource.h>

#include <thread>

using namespace lacuna;
using namespace lacuna::test;
using namespace std::string_literals;

namespace {

std::string words(const Values& values) {
    return "OW" + pack<std::int16_t>(values);
}

} // namespace

class ScansTest : public QObject {
    Q_OBJECT

    Scratch scratch_;

    Image load(const DicomElements& elements) { return scratch_.load(dicomFile(elements)).image; }

    /// An axial slice that has `value` everywhere. Files are numbered by it.
    void putSlice(const std::string& folder, int value, const std::string& height,
                  DicomElements elements = {}) {
        elements.insert({{Instance, "IS" + std::to_string(value)},
                         {Position, "DS5\\6\\" + height},
                         {Pixels, words(Values(6, value))}});
        scratch_.put(folder + "/" + std::to_string(value), dicomFile(elements));
    }

    static Values firstColumn(const Image& volume) {
        Values values;
        for (int z = 0; z < volume.extent().depth; ++z)
            values.push_back(volume.at(0, 0, z));
        return values;
    }

private slots:
    void readsPixelsSpacingAndRescale() {
        const Image image = load({{Slope, "DS+2.5"}, {Intercept, "DS-1024"}});
        QCOMPARE(toString(image.extent()), "3x2");
        QVERIFY(image.type() == SampleType::UInt16);
        QCOMPARE(valuesOf(image), (Values{-1021.5, -1019, -1016.5, -1014, -1011.5, -1009}));
        QCOMPARE(image.metadata().spacing, (std::array{0.5, 2.0, 1.0}));
        QCOMPARE(sliceLabels(image, Axis::Z).left + sliceLabels(image, Axis::Z).top, "RA"s);
    }

    void takesTwelveBitsFromAmongOthers() {
        DicomElements elements = {{BitsStored, number(12)},
                                  {HighBit, number(11)},
                                  {Pixels, words({0x0fff, 0x0800, 0x07ff, 0x7001, 0x1fff, 0})}};
        QCOMPARE(valuesOf(load(elements)), (Values{4095, 2048, 2047, 1, 4095, 0}));
        elements[Signed] = number(1);
        QCOMPARE(valuesOf(load(elements)), (Values{-1, -2048, 2047, 1, -1, 0}));
        elements[HighBit] = number(15);
        QCOMPARE(valuesOf(load(elements)), (Values{0xff, 0x80, 0x7f, 0x700, 0x1ff, 0}));
    }

    void keepsMonochrome1ValuesAndInvertsPicturesOfThem() {
        const Image image = load({{ColourModel, "CSMONOCHROME1"}});
        QVERIFY(image.metadata().lowIsWhite);
        QCOMPARE(valuesOf(scratch_.load(scratch_.encode(image, ".npy")).image), (Values{1, 2, 3, 4, 5, 6}));
        const Image picture = scratch_.load(scratch_.encode(image, ".png")).image;
        QCOMPARE(picture.at(0, 0), 65535.0);
        QCOMPARE(picture.at(2, 1), 0.0);
    }

    void readsEachLosslessSyntaxAndNoticesACut() {
        const Image truth = randomImage({32, 24, 2}, SampleType::Int16);
        const std::string plain = dicomFile({{0x00080016, "UI1.2.840.10008.5.1.4.1.1.4.1"},
                                             {Columns, number(32)},
                                             {Rows, number(24)},
                                             {Frames, "IS2"},
                                             {Signed, number(1)},
                                             {Pixels, words(valuesOf(truth))}});
        // Implicit, deflated, JPEG, JPEG-LS, JPEG 2000 and RLE.
        for (const std::string syntax : {"", ".1.99", ".4.70", ".4.80", ".4.90", ".5"}) {
            const std::string file = recompressed(plain, "1.2.840.10008.1.2" + syntax);
            VERIFY_MENTIONS(file, "1.2.840.10008.1.2" + syntax);
            QVERIFY2(scratch_.load(file).image.sameSamples(truth), syntax.c_str());
            VERIFY_MENTIONS(scratch_.refusal(file.substr(0, file.size() - 300)), "truncated");
        }
    }

    void readsLossyJpegInColour() {
        Image truth({16, 8}, SampleType::UInt8, 3);
        for (int channel = 0; channel < 3; ++channel)
            truth.write(channel, 0, Values(128, 200 - 70 * channel));
        const DicomElements elements = {{Columns, number(16)},
                                        {Rows, number(8)},
                                        {SamplesPerPixel, number(3)},
                                        {ColourModel, "CSYBR_FULL"},
                                        {Planar, number(0)},
                                        {BitsAllocated, number(8)},
                                        {BitsStored, number(8)},
                                        {HighBit, number(7)},
                                        {Pixels, dicomFragments({scratch_.encode(truth, ".jpg")})}};
        const Image image = scratch_.load(dicomFile(elements, "1.2.840.10008.1.2.4.50")).image;
        for (int channel = 0; channel < 3; ++channel)
            QVERIFY(std::abs(image.at(5, 5, 0, channel) - truth.at(5, 5, 0, channel)) <= 2);
    }

    void readsRunLengthColourOfSixteenBits() {
        std::string frame = pack<std::uint32_t>({6, 64, 66, 68, 70, 72, 74});
        frame.resize(64);
        frame += pack({251, 1, 251, 2, 251, 3, 251, 4, 251, 5, 5, 0, 1, 2, 3, 4, 5});
        const auto file = [](const std::string& data) {
            return dicomFile({{SamplesPerPixel, number(3)},
                              {ColourModel, "CSRGB"},
                              {Planar, number(0)},
                              {Pixels, dicomFragments({data})}},
                             "1.2.840.10008.1.2.5");
        };
        const Image image = scratch_.load(file(frame)).image;
        QCOMPARE(valuesOf(image, 1), Values(6, 0x304));
        QCOMPARE(valuesOf(image, 2), (Values{0x500, 0x501, 0x502, 0x503, 0x504, 0x505}));
        VERIFY_MENTIONS(scratch_.refusal(file(frame.substr(0, 78))), "run-length");
    }

    void sortsAndScalesTheFramesOfAnEnhancedFile() {
        const auto frame = [](const std::string& height, const std::string& slope) {
            return DicomElements{{0x00209113, dicomSequence({{{Position, "DS0\\0\\" + height}}})},
                                 {0x00289145, dicomSequence({{{Slope, "DS" + slope}}})}};
        };
        const Image volume =
            load({{Frames, "IS3"},
                  {Rows, number(1)},
                  {Columns, number(2)},
                  {0x52009230, dicomSequence({frame("3", "1"), frame("6", "10"), frame("0", "2")})}});
        QCOMPARE(valuesOf(volume), (Values{10, 12, 1, 2, 30, 40}));
        QCOMPARE(volume.metadata().spacing[2], 3.0);
    }

    void sortsASeriesByPosition() {
        putSlice("series", 1, "10");
        putSlice("series", 2, "-5", {{Intercept, "DS100"}});
        putSlice("series", 3, "2.5");
        scratch_.put("series/README", "not an image");
        const LoadedImage loaded = readImage(scratch_ / "series");
        QCOMPARE(firstColumn(loaded.image), (Values{102, 3, 1}));
        VERIFY_MENTIONS(joined(loaded.notes), "1 of 4 files");
        const Affine expected = {{{-0.5, 0, 0, -5}, {0, -2, 0, -6}, {0, 0, 7.5, -5}}};
        QCOMPARE(*scratch_.load(scratch_.encode(loaded.image, ".nii")).image.metadata().affine, expected);

        putSlice("series", 4, "25");
        VERIFY_MENTIONS(joined(readImage(scratch_ / "series").notes), "not evenly spaced");
        putSlice("series", 5, "30", {{Series, "UI9.9"}});
        VERIFY_MENTIONS(errorOf([&] { readImage(scratch_ / "series"); }), "2 DICOM series");
        scratch_.put("series/5", dicomFile({}).substr(0, dicomFile({}).size() - 3));
        QVERIFY(!errorOf([&] { readImage(scratch_ / "series"); }).empty());
    }

    void splitsRepeatedPositionsIntoFrames() {
        for (const int value : {1, 2, 3, 4})
            putSlice("echoes", value, value < 3 ? "0" : "1");
        const LoadedImage loaded = readImage(scratch_ / "echoes", {.frame = 1});
        QCOMPARE(loaded.frames, 2);
        QCOMPARE(firstColumn(loaded.image), (Values{2, 4}));
    }

    void copiesNothingAboutThePatient() {
        const LoadedImage loaded = scratch_.load(dicomFile({}));
        std::string outputs = descriptionText(loaded) + descriptionJson(loaded);
        for (const char* extension :
             {".nii", ".tif", ".png", ".npy", ".jpg", ".dcm", ".nrrd", ".mha", ".mat"})
            outputs += scratch_.encode(loaded.image, extension);
        VERIFY_MENTIONS(dicomFile({}), patientName);
        QVERIFY(outputs.find(patientName) == std::string::npos);
    }

    void refusesSizesThatTheDataCannotFill() {
        VERIFY_MENTIONS(scratch_.refusal(dicomFile({{Rows, number(30000)}, {Columns, number(30000)}})),
                        "100 megapixels");
        VERIFY_MENTIONS(scratch_.refusal(dicomFile({{Rows, number(3)}})), "fewer pixels");
        std::string file = dicomFile({});
        file.replace(file.size() - 16, 4, pack<std::uint32_t>({3e9}));
        VERIFY_MENTIONS(scratch_.refusal(file), "truncated");
        rusage readers = {};
        getrusage(RUSAGE_CHILDREN, &readers);
        QVERIFY(readers.ru_maxrss < 500'000);
    }

    void readsMincWithAScaleForEachSlice() {
        for (const int version : {1, 2}) {
            writeMinc(scratch_ / "brain.mnc", version);
            const std::string file = readFile(scratch_ / "brain.mnc");
            QVERIFY(file.starts_with(version == 1 ? "CDF" : "\x89HDF"));
            for (const auto& path : {scratch_ / "brain.mnc", scratch_.put("a b;.mnc.gz", gzipped(file))}) {
                const Image volume = readImage(path).image;
                QCOMPARE(toString(volume.extent()), "3x2x2");
                QCOMPARE(valuesOf(volume), (Values{0, 1, 2, 3, 4, 5, 100, 110, 120, 130, 140, 150}));
                QCOMPARE(*volume.metadata().affine, (Affine{{{-2, 0, 0, 10}, {0, 3, 0, 20}, {0, 0, 4, 30}}}));
            }
            VERIFY_MENTIONS(scratch_.refusal(file.substr(0, file.size() - 6)), "truncated");
        }
    }

    void tellsAMissingOrKilledReaderFromADamagedFile() {
        const auto withReader = [&](const std::string& script) {
            const std::filesystem::path program = scratch_.put("reader", "#!/bin/sh\n" + script);
            std::filesystem::permissions(program, std::filesystem::perms::owner_all);
            qputenv("LACUNA_READER", script.empty() ? "/absent" : program.c_str());
            std::string message = scratch_.refusal(dicomFile({}));
            qunsetenv("LACUNA_READER");
            return message;
        };
        const std::string greeting =
            "ulimit -c 0; printf '\\" + std::to_string(replyVersion) + "\\0\\0\\0' >&3; ";
        VERIFY_MENTIONS(withReader(""), "need the program lacuna-reader");
        VERIFY_MENTIONS(withReader("exit 127"), "did not start");
        VERIFY_MENTIONS(withReader("printf 1234 >&3"), "another version");
        VERIFY_MENTIONS(withReader(greeting + "kill -KILL $$"), "was killed");
        VERIFY_MENTIONS(withReader(greeting + "kill -TERM $$"), "stopped by signal 15");
        VERIFY_MENTIONS(withReader(greeting + "kill -ABRT $$"), "the decoder could not get through it");
    }

    void stopsAReadOnRequest() {
        std::stop_source stop;
        const std::filesystem::path started = scratch_ / "started";
        const std::filesystem::path program =
            scratch_.put("slow", "#!/bin/sh\ntouch " + started.string() + "\nexec sleep 1000");
        std::filesystem::permissions(program, std::filesystem::perms::owner_all);
        const std::jthread canceller([&] {
            while (!exists(started))
                std::this_thread::yield();
            stop.request_stop();
        });
        qputenv("LACUNA_READER", program.c_str());
        const std::string message = scratch_.refusal(dicomFile({}), {.stop = stop.get_token()});
        qunsetenv("LACUNA_READER");
        VERIFY_MENTIONS(message, "cancelled");
        VERIFY_MENTIONS(scratch_.refusal(npyFile("|u1", "1, 1", "x"), {.stop = stop.get_token()}),
                        "cancelled");
    }

    void leavesNoCopyOfAMincFile() {
        const std::filesystem::path folder = scratch_.put("temporary/keep", "").parent_path();
        qputenv("TMPDIR", folder.c_str());
        for (const int version : {1, 2}) {
            writeMinc(scratch_ / "brain.mnc", version);
            const std::string file = readFile(scratch_ / "brain.mnc");
            QCOMPARE(scratch_.refusal(gzipped(file)), ""s);
            QVERIFY(!scratch_.refusal(file.substr(0, 200)).empty());
        }
        qunsetenv("TMPDIR");
        QCOMPARE(std::distance(std::filesystem::directory_iterator(folder), {}), 1);
    }
};

QTEST_APPLESS_MAIN(ScansTest)
#include "scans_test.moc"

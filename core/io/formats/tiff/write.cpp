#include <lacuna/imaging/sample_dispatch.h>
#include <lacuna/imaging/slices.h>
#include <lacuna/io/formats/formats.h>
#include <lacuna/io/formats/tiff/fields.h>
#include <lacuna/io/samples.h>

#include <unistd.h>

namespace lacuna {
namespace {

/// Higher levels take several times as long, for a few percent.
constexpr int deflateLevel = 2;

int rowsPerStrip(const Image& page) {
    return static_cast<int>(1 + (1 << 18) / (page.width() * pixelSize(page)));
}

void describeColours(TIFF* tiff, const Image& page) {
    const Tag table = tagOf(unpackTags(page.metadata().carried.get(Carried::LookupTables)), TIFFTAG_COLORMAP);
    const bool hasTable = page.storedChannels() == 1 && page.type() == SampleType::UInt8 && isSmooth(table);
    TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC,
                 page.channels() > 1                                     ? PHOTOMETRIC_RGB
                 : hasTable                                              ? PHOTOMETRIC_PALETTE
                 : page.metadata().lowIsWhite && tiffHoldsAsStored(page) ? PHOTOMETRIC_MINISWHITE
                                                                         : PHOTOMETRIC_MINISBLACK);
    if (hasTable) {
        const std::vector<double> numbers = table.numbers();
        const std::vector<std::uint16_t> entries(numbers.begin(), numbers.end());
        TIFFSetField(tiff, TIFFTAG_COLORMAP, entries.data(), &entries[256], &entries[512]);
    }
    const std::uint16_t alpha = EXTRASAMPLE_UNASSALPHA;
    if (page.hasAlpha())
        TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, 1, &alpha);
}

void describePage(TIFF* tiff, const Image& page) {
    TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, page.width());
    TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, page.height());
    TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, page.storedChannels());
    TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 8 * static_cast<int>(sampleSize(page.type())));
    const bool isSigned = withSampleType(page.type(), []<class T>(T) { return std::is_signed_v<T>; });
    TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT,
                 isFloating(page.type()) ? SAMPLEFORMAT_IEEEFP
                 : isSigned              ? SAMPLEFORMAT_INT
                                         : SAMPLEFORMAT_UINT);
    describeColours(tiff, page);
    TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
    TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, rowsPerStrip(page));
    TIFFSetField(tiff, TIFFTAG_COMPRESSION, COMPRESSION_ADOBE_DEFLATE);
    TIFFSetField(tiff, TIFFTAG_ZIPQUALITY, deflateLevel);
    // Not every program undoes a predictor on wider samples.
    if (sampleSize(page.type()) <= 2)
        TIFFSetField(tiff, TIFFTAG_PREDICTOR, PREDICTOR_HORIZONTAL);
}

void writeStrips(TIFF* tiff, const Image& page) {
    const int rows = rowsPerStrip(page);
    for (int top = 0; top < page.height(); top += rows) {
        std::vector<std::byte> strip(page.index(0, std::min(rows, page.height() - top)) * pixelSize(page));
        fetchPixels(page, page.index(0, top), strip);
        if (TIFFWriteEncodedStrip(tiff, top / rows, strip.data(), std::ssize(strip)) < 0)
            throwWriteError();
    }
    if (TIFFWriteDirectory(tiff) == 0)
        throwWriteError();
}

} // namespace

bool tiffHoldsAsStored(const Image& image) {
    const std::optional<Stack> stack = carriedStack(image.metadata());
    return stack && stack->omeOrder.empty() && image.storedChannels() == 1 &&
           !(image.metadata().isScaled() && isFloating(image.type()));
}

void writeTiffFrames(OutputFile& file, const std::vector<const Image*>& frames) {
    const Image& first = *frames.front();
    const int depth = first.extent().depth;
    const std::optional<Stack> stack = stackFor(first, static_cast<int>(frames.size()));
    // One slice of each frame makes a film, whose moments are frames here and not slices.
    const auto pageOf = [&](int frame, int z) {
        if (stack && depth == 1)
            return stack->pageOf(frame % stack->channels, 0, frame / stack->channels);
        return stack ? stack->pageOf(frame, z) : z;
    };
    std::vector<std::pair<const Image*, int>> pages(frames.size() * depth);
    for (int frame = 0; frame < std::ssize(frames); ++frame) {
        for (int z = 0; z < depth; ++z)
            pages[pageOf(frame, z)] = {frames[frame], z};
    }
    const bool needsBigTiff = first.extent().count() * pixelSize(first) * frames.size() > 4'000'000'000;
    const TiffHandle tiff(dup(file.descriptor()), needsBigTiff ? "w8" : "w");
    for (const auto& [frame, z] : pages) {
        const Image slice = depth > 1 ? extractSlice(*frame, Axis::Z, z) : Image();
        const Image& page = depth > 1 ? slice : *frame;
        describePage(tiff.get(), page);
        setPageFields(tiff.get(), page, stack);
        if (&frame == &pages.front().first)
            setFileFields(tiff.get(), page, stack);
        writeStrips(tiff.get(), page);
    }
}

void writeTiff(OutputFile& file, const Image& image) {
    writeTiffFrames(file, {&image});
}

} // namespace lacuna

#include <lacuna/io/formats/exif.h>
#include <lacuna/io/formats/formats.h>
#include <lacuna/io/formats/tiff/fields.h>
#include <lacuna/io/formats/tiff/geo.h>
#include <lacuna/io/formats/tiff/infrared.h>
#include <lacuna/io/samples.h>

#include <fmt/format.h>

#include <fcntl.h>

#include <cmath>

namespace lacuna {
namespace {

/// Replaces each colour sample by what `change` makes of it and the pixel's alpha, or 0 if there is none.
template <class Change>
void changeColours(Image& image, Change change) {
    std::vector<double> row(image.width());
    std::vector<double> alpha(row.size());
    for (std::size_t first = 0; first < image.extent().count(); first += row.size()) {
        if (image.hasAlpha())
            image.read(image.channels(), first, alpha);
        for (int channel = 0; channel < image.channels(); ++channel) {
            image.read(channel, first, row);
            std::ranges::transform(row, alpha, row.begin(), change);
            image.write(channel, first, row);
        }
    }
}

/// Brings the samples to the form of the other formats: black at the bottom, and colour apart from alpha.
/// ImageJ's are measurements, which an inverting lookup table only shows the other way round.
void normalise(const PageLayout& layout, bool isImageJs, LoadedImage& loaded) {
    Image& image = loaded.image;
    const bool isFloat = layout.format == SAMPLEFORMAT_IEEEFP;
    if (isFloat && layout.bits == 16)
        image = widenHalves(image);
    const double white = isFloat ? 1 : std::ldexp(1.0, std::max(layout.bits, 8)) - 1;
    if (layout.bits > 8 && layout.isPacked() && layout.photometric != PHOTOMETRIC_PALETTE)
        image.metadata().range = Range{0, white};
    std::optional<double>& noData = image.metadata().noData;
    if (noData && layout.bits < 8 && layout.photometric != PHOTOMETRIC_PALETTE)
        *noData = std::round(*noData * white / ((1 << layout.bits) - 1));
    if (layout.photometric == PHOTOMETRIC_MINISWHITE && layout.format == SAMPLEFORMAT_UINT && !isImageJs) {
        changeColours(image, [&](double value, double) { return white - value; });
        noData = noData ? std::optional(white - *noData) : std::nullopt;
    } else if (layout.photometric == PHOTOMETRIC_MINISWHITE) {
        image.metadata().lowIsWhite = true;
    }
    if (layout.premultiplied)
        changeColours(image,
                      [&](double value, double alpha) { return alpha > 0 ? value * white / alpha : value; });
    if (layout.needsRgbConversion)
        loaded.notes.emplace_back("the TIFF file's colour model was converted to 8-bit RGB");
    else if (layout.samples > layout.keptSamples)
        loaded.notes.push_back(fmt::format("each pixel has {} samples; only the first {} are read",
                                           layout.samples, layout.keptSamples));
}

/// A slice that has no page of its own lies as the first does, so many slices further on.
void readUnlistedSlice(const TiffHandle& tiff, InputFile& file, int number, Image& image, int z) {
    std::vector<std::byte> pixels(static_cast<std::size_t>(image.width()) * image.height() *
                                  pixelSize(image));
    file.seek(TIFFGetStrileOffset(tiff.get(), 0) + number * pixels.size());
    file.read(pixels);
    convertByteOrder(pixels, image.type(),
                     TIFFIsBigEndian(tiff.get()) != 0 ? std::endian::big : std::endian::little);
    storePixels(image, image.index(0, 0, z), pixels);
}

void describe(const FilePlan& plan, const PageFields& fields, LoadedImage& loaded) {
    Metadata& metadata = loaded.image.metadata();
    applyFields(fields, !plan.layout.needsRgbConversion, metadata);
    if (plan.stack)
        calibrate(*plan.stack, plan.ome ? plan.ome->density : fields.density(), loaded);
    if (plan.ome)
        metadata.carried.set(Carried::Ome, plan.ome->details);
    readGeoTags(fields.page, plan.layout.orientation != ORIENTATION_TOPLEFT, loaded);
    applyOrientation(loaded, plan.layout.orientation);
}

/// One frame, or without a number all of them.
std::vector<LoadedImage> read(InputFile& file, std::optional<int> frame, bool pagesAsSlices) {
    if (file.isCompressed())
        throw Error("a TIFF file cannot be read through gzip; unpack it first");
    // Without memory mapping, a file that shrinks meanwhile gives an error and not a signal.
    TiffHandle tiff(open(file.path().c_str(), O_RDONLY | O_CLOEXEC), "rm");
    const FilePlan plan = planFile(tiff, file, pagesAsSlices);
    const Stack stack = plan.stack.value_or(Stack{.slices = static_cast<int>(plan.pages.size())});
    const Extent extent = checkedExtent(plan.layout.extent.width, plan.layout.extent.height, stack.depth());
    checkFrame(frame.value_or(0), stack.frames());
    // No codec shrinks data further than this, even when it is blank.
    const std::uint64_t bestRatio =
        tiff.field<std::uint16_t>(TIFFTAG_COMPRESSION) == COMPRESSION_NONE ? 2 : 50'000;
    file.seek(0);
    file.expect(extent.count() * plan.layout.bits / 8 / bestRatio);

    PageFields fields = readFields(tiff, file, plan.hasDescription);
    const bool isImageJs = plan.stack && !plan.ome;
    PageLayout stored = plan.layout;
    if (isImageJs && stored.photometric == PHOTOMETRIC_PALETTE &&
        isSmooth(tagOf(fields.page, TIFFTAG_COLORMAP))) {
        stored.photometric = PHOTOMETRIC_MINISBLACK;
        fields.tables.insert(fields.page.extract(TIFFTAG_COLORMAP));
    }
    const bool isFloat32 = stored.format == SAMPLEFORMAT_IEEEFP && stored.bits <= 32;
    std::optional<double> noData =
        noDataOf(fields.page, isFloat32 ? SampleType::Float32 : SampleType::Float64);
    if (stored.photometric == PHOTOMETRIC_PALETTE) {
        if (noData && *noData >= 0 && *noData < 1 << stored.bits)
            stored.noDataIndex = static_cast<int>(*noData);
        noData.reset();
    }
    std::vector<LoadedImage> frames;
    for (int number = frame.value_or(0); number < (frame ? *frame + 1 : stack.frames()); ++number) {
        LoadedImage& loaded =
            frames.emplace_back(LoadedImage{imageForPages(extent, stored), plan.notes, stack.frames()});
        for (int z = 0; z < extent.depth; ++z) {
            const int plane = stack.pageOf(number, z);
            const int page = plan.ome ? plan.ome->pages[plane] : plane;
            if (page >= std::ssize(plan.pages)) {
                if (stored.photometric == PHOTOMETRIC_PALETTE)
                    throw Error("a stack of palette pictures with a single TIFF page is not supported");
                readUnlistedSlice(tiff, file, page, loaded.image, z);
                continue;
            }
            if (openPage(tiff, plan.pages[page]) != plan.layout)
                throw Error(fmt::format(
                    "the pages do not form a volume: page {} differs from page 0 in size or type", page));
            readPage(tiff, stored, loaded.image, z);
        }
        loaded.image.metadata().noData = stored.noDataIndex ? noDataLevel(tiff, stored) : noData;
        normalise(stored, isImageJs, loaded);
        readInfrared(tiff, plan, loaded);
        describe(plan, fields, loaded);
    }
    return frames;
}

} // namespace

LoadedImage readTiff(InputFile& file, const ReadOptions& options) {
    return std::move(read(file, options.frame, options.pagesAsSlices).front());
}

std::vector<LoadedImage> readTiffFrames(InputFile& file) {
    return read(file, std::nullopt, false);
}

} // namespace lacuna

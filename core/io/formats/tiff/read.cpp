#include <lacuna/io/formats/exif.h>
#include <lacuna/io/formats/formats.h>
#include <lacuna/io/formats/tiff/pages.h>
#include <lacuna/io/samples.h>

#include <fmt/core.h>

#include <fcntl.h>

#include <cmath>

namespace lacuna {
namespace {

/// libtiff takes a cut in the link to the next page for the last page, and shows a picture whose palette is
/// cut off or absent as gray.
void requireWholePage(const TiffHandle& tiff, InputFile& file) {
    const bool isBig = TIFFIsBigTIFF(tiff.get()) != 0;
    const std::endian order = TIFFIsBigEndian(tiff.get()) != 0 ? std::endian::big : std::endian::little;
    const std::size_t wordSize = isBig ? 8 : 4;
    file.seek(TIFFCurrentDirOffset(tiff.get()));
    const std::uint64_t entries = isBig ? numberAt<std::uint64_t>(file.text(8), 0, order)
                                        : numberAt<std::uint16_t>(file.text(2), 0, order);
    for (std::uint64_t i = 0; i < entries; ++i) {
        const std::string entry = file.text(4 + 2 * wordSize);
        if (numberAt<std::uint16_t>(entry, 0, order) == TIFFTAG_PHOTOMETRIC &&
            numberAt<std::uint16_t>(entry, 4 + wordSize, order) == PHOTOMETRIC_PALETTE &&
            tiff.field<std::uint16_t>(TIFFTAG_PHOTOMETRIC) != PHOTOMETRIC_PALETTE)
            throw Error("the TIFF file's palette is truncated or missing");
    }
    file.expect(wordSize);
}

/// The offsets of the pages, without thumbnails and transparency masks.
std::vector<toff_t> findPages(TiffHandle& tiff, InputFile& file) {
    std::vector<toff_t> pages;
    const toff_t first = TIFFCurrentDirOffset(tiff.get());
    while (true) {
        requireWholePage(tiff, file);
        if ((tiff.field<std::uint32_t>(TIFFTAG_SUBFILETYPE) & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) == 0)
            pages.push_back(TIFFCurrentDirOffset(tiff.get()));
        if (TIFFLastDirectory(tiff.get()) != 0)
            return pages.empty() ? std::vector{first} : pages;
        if (TIFFReadDirectory(tiff.get()) == 0)
            tiff.fail();
    }
}

PageLayout openPage(TiffHandle& tiff, toff_t offset) {
    if (TIFFSetSubDirectory(tiff.get(), offset) == 0)
        tiff.fail();
    return pageLayout(tiff);
}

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
void normalise(const PageLayout& layout, LoadedImage& loaded) {
    Image& image = loaded.image;
    const bool isFloat = layout.format == SAMPLEFORMAT_IEEEFP;
    if (isFloat && layout.bits == 16)
        image = widenHalves(image);
    const double white = isFloat ? 1 : std::ldexp(1.0, std::max(layout.bits, 8)) - 1;
    if (layout.bits > 8 && layout.isPacked() && layout.photometric != PHOTOMETRIC_PALETTE)
        image.metadata().range = Range{0, white};
    if (layout.photometric == PHOTOMETRIC_MINISWHITE && layout.format == SAMPLEFORMAT_UINT)
        changeColours(image, [&](double value, double) { return white - value; });
    else if (layout.photometric == PHOTOMETRIC_MINISWHITE)
        image.metadata().lowIsWhite = true;
    if (layout.premultiplied)
        changeColours(image,
                      [&](double value, double alpha) { return alpha > 0 ? value * white / alpha : value; });
    if (layout.needsRgbConversion)
        loaded.notes.push_back("the TIFF file's colour model was converted to 8-bit RGB");
    else if (layout.samples > layout.keptSamples)
        loaded.notes.push_back(fmt::format("each pixel has {} samples; only the first {} are read",
                                           layout.samples, layout.keptSamples));
}

void readMetadata(const TiffHandle& tiff, const PageLayout& layout, LoadedImage& loaded) {
    Metadata& metadata = loaded.image.metadata();
    if (const auto unit = tiff.field<std::uint16_t>(TIFFTAG_RESOLUTIONUNIT); unit != RESUNIT_NONE) {
        const double length = unit == RESUNIT_INCH ? 25.4 : 10;
        setDensity(metadata, tiff.field<float>(TIFFTAG_XRESOLUTION) / length,
                   tiff.field<float>(TIFFTAG_YRESOLUTION) / length);
    }
    std::uint32_t size = 0;
    const char* profile = nullptr;
    if (!layout.needsRgbConversion && TIFFGetField(tiff.get(), TIFFTAG_ICCPROFILE, &size, &profile) != 0)
        metadata.colourProfile.assign(profile, size);

    const std::string_view about = tiff.field<const char*>(TIFFTAG_IMAGEDESCRIPTION, "");
    const auto mentions = [&](std::string_view word) { return about.find(word) != std::string_view::npos; };
    const bool isVolume = loaded.image.extent().isVolume();
    if (isVolume && (mentions("hyperstack=true") || mentions("<OME")))
        loaded.notes.push_back("every page is taken as a slice, though some may be channels or time points");
    if (!isVolume && about.starts_with("ImageJ=") && mentions("\nimages=") && !mentions("\nimages=1\n"))
        loaded.notes.push_back("ImageJ describes a stack here, but only its first picture is a TIFF page");
    applyOrientation(loaded, layout.orientation);
}

} // namespace

LoadedImage readTiff(InputFile& file, const ReadOptions&) {
    if (file.isCompressed())
        throw Error("a TIFF file cannot be read through gzip; unpack it first");
    // Without memory mapping, a file that shrinks meanwhile gives an error and not a signal.
    TiffHandle tiff(open(file.path().c_str(), O_RDONLY | O_CLOEXEC), "rm");
    const std::vector<toff_t> pages = findPages(tiff, file);
    file.seek(0);
    const PageLayout layout = openPage(tiff, pages[0]);
    const Extent extent = checkedExtent(layout.extent.width, layout.extent.height, std::ssize(pages));
    // No codec shrinks data further than this, even when it is blank.
    const std::uint64_t bestRatio =
        tiff.field<std::uint16_t>(TIFFTAG_COMPRESSION) == COMPRESSION_NONE ? 2 : 50'000;
    file.expect(extent.count() * layout.bits / 8 / bestRatio);

    LoadedImage loaded{imageForPages(extent, layout)};
    for (int z = 0; z < extent.depth; ++z) {
        if (openPage(tiff, pages[z]) != layout)
            throw Error(fmt::format(
                "the pages do not form a volume: page {} differs from page 0 in size or type", z));
        readPage(tiff, layout, loaded.image, z);
    }
    normalise(layout, loaded);
    openPage(tiff, pages[0]);
    readMetadata(tiff, layout, loaded);
    return loaded;
}

} // namespace lacuna

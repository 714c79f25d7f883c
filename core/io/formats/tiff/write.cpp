#include <lacuna/imaging/sample_dispatch.h>
#include <lacuna/imaging/slices.h>
#include <lacuna/io/formats/formats.h>
#include <lacuna/io/formats/tiff/handle.h>
#include <lacuna/io/samples.h>

#include <unistd.h>

namespace lacuna {
namespace {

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
    TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, page.channels() == 1 ? PHOTOMETRIC_MINISBLACK : PHOTOMETRIC_RGB);
    TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
    const std::size_t rowBytes = page.width() * pixelSize(page);
    TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, static_cast<std::uint32_t>(1 + (1 << 16) / rowBytes));
    const std::uint16_t alpha = EXTRASAMPLE_UNASSALPHA;
    if (page.hasAlpha())
        TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, 1, &alpha);
    const Metadata& metadata = page.metadata();
    if (metadata.spacingInMillimetres) {
        TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT, RESUNIT_INCH);
        TIFFSetField(tiff, TIFFTAG_XRESOLUTION, 25.4 / metadata.spacing[0]);
        TIFFSetField(tiff, TIFFTAG_YRESOLUTION, 25.4 / metadata.spacing[1]);
    }
    if (const std::string& profile = metadata.colourProfile; !profile.empty())
        TIFFSetField(tiff, TIFFTAG_ICCPROFILE, static_cast<std::uint32_t>(profile.size()), profile.data());
}

void writePage(TIFF* tiff, const Image& page) {
    describePage(tiff, page);
    std::vector<std::byte> row(page.width() * pixelSize(page));
    for (int y = 0; y < page.height(); ++y) {
        fetchPixels(page, page.index(0, y), row);
        if (TIFFWriteScanline(tiff, row.data(), y, 0) < 0)
            throwWriteError();
    }
    if (TIFFWriteDirectory(tiff) == 0)
        throwWriteError();
}

} // namespace

void writeTiff(OutputFile& file, const Image& image) {
    const bool needsBigTiff = image.extent().count() * pixelSize(image) > 4'000'000'000;
    const TiffHandle tiff(dup(file.descriptor()), needsBigTiff ? "w8" : "w");
    if (!image.extent().isVolume())
        return writePage(tiff.get(), image);
    for (int z = 0; z < image.extent().depth; ++z)
        writePage(tiff.get(), extractSlice(image, Axis::Z, z));
}

} // namespace lacuna

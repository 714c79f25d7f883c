#pragma once

#include <lacuna/imaging/image.h>
#include <lacuna/io/formats/tiff/handle.h>

namespace lacuna {

/// What the samples of a TIFF page are. The pages of a volume agree in all of it.
struct PageLayout {
    Extent extent;
    int bits = 8;
    int format = SAMPLEFORMAT_UINT;
    int photometric = PHOTOMETRIC_MINISBLACK;
    int orientation = ORIENTATION_TOPLEFT;
    int samples = 1;
    /// The colour samples, and the next one if that is alpha.
    int keptSamples = 1;
    bool premultiplied = false;
    /// Whether that alpha is only a fourth sample of which the file says nothing.
    bool alphaIsGuess = false;
    /// CMYK, Lab and the like, which libtiff converts.
    bool needsRgbConversion = false;
    /// The index of a palette that stands for no data. It is read as noDataLevel() in all channels.
    std::optional<int> noDataIndex;

    bool isPacked() const { return bits != 8 && bits != 16 && bits != 32 && bits != 64; }
    bool operator==(const PageLayout&) const = default;
};

/// The layout of the current page. Throws Error if it is past the limits or not supported.
PageLayout pageLayout(const TiffHandle& tiff);

/// An image that readPage() can fill. Half-precision samples are held as uint16.
Image imageForPages(const Extent& extent, const PageLayout& layout);

/// A gray that no other index of the current page's palette has.
double noDataLevel(const TiffHandle& tiff, const PageLayout& layout);

/// Decodes the current page into slice `z`, with its palette applied and fewer than 8 bits scaled to 8.
void readPage(TiffHandle& tiff, const PageLayout& layout, Image& image, int z);

} // namespace lacuna

#include <lacuna/imaging/slices.h>
#include <lacuna/io/image_file.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace lacuna {
namespace {

/// Calls `use` with the index of each row's first pixel and the row's highest values among some channels.
template <class Use>
void forBrightest(const Image& image, int firstChannel, int channels, Use use) {
    std::vector<double> row(image.width());
    std::vector<double> other(row.size());
    for (std::size_t first = 0; first < image.extent().count(); first += row.size()) {
        image.read(firstChannel, first, row);
        for (int channel = 1; channel < channels; ++channel) {
            image.read(firstChannel + channel, first, other);
            for (std::size_t x = 0; x < row.size(); ++x)
                row[x] = std::max(row[x], other[x]);
        }
        use(first, row);
    }
}

Range finiteRange(const Image& image, int firstChannel, int channels) {
    Range range{std::numeric_limits<double>::max(), std::numeric_limits<double>::lowest()};
    forBrightest(image, firstChannel, channels, [&](std::size_t, const std::vector<double>& row) {
        Range seen = range;
        for (const double value : row) {
            if ((value < seen.low || value > seen.high) && std::isfinite(value))
                seen = {std::min(seen.low, value), std::max(seen.high, value)};
        }
        range = seen;
    });
    return range;
}

/// Marks what lies above the middle of `range`, and NaN. In a mask of one value, anything above zero is
/// bright.
Mask brighterHalf(const Image& image, int firstChannel, int channels, const Range& range) {
    const double cut = range.span() > 0 ? range.low / 2 + range.high / 2 : 0;
    Mask mask(image.extent());
    forBrightest(image, firstChannel, channels, [&](std::size_t first, const std::vector<double>& row) {
        std::ranges::transform(row, &mask[first], [cut](double value) { return value <= cut ? 0 : 1; });
    });
    return mask;
}

void flip(Mask& mask) {
    for (std::uint8_t& value : mask.values())
        value ^= 1;
}

/// The letters of all edges, which tell whether two volumes are stored the same way round.
std::string orientationOf(const Image& image) {
    const SliceLabels acrossZ = sliceLabels(image, Axis::Z);
    const Turn turn = uprightTurn(image.metadata(), Axis::Z);
    return acrossZ.right + acrossZ.top + sliceLabels(image, Axis::X).right + sliceLabels(image, Axis::X).top +
           (turn.transpose ? "t" : "") + (turn.mirrorY ? "m" : "");
}

void noteDoubtfulFit(const Image& mask, const Image& image, Notes& notes) {
    if (!image.extent().isVolume())
        return;
    if (mask.extent().isVolume() && mask.metadata().affine && image.metadata().affine &&
        orientationOf(mask) != orientationOf(image))
        notes.push_back("its orientation is not the volume's; it is applied voxel by voxel all the same");
    if (!mask.extent().isVolume() && mask.metadata().convention == Convention::Matrix &&
        image.metadata().nifti)
        notes.push_back(
            "a 2-D array is taken as [row, column] of the slice as shown; a 3-D one is [x, y, z]");
}

} // namespace

LoadedMask readMask(const std::filesystem::path& path, bool invert, const Image* image) {
    LoadedImage loaded = readImage(path);
    LoadedMask mask = toMask(std::move(loaded.image), invert, image);
    mask.notes.insert(mask.notes.begin(), loaded.notes.begin(), loaded.notes.end());
    return mask;
}

LoadedMask toMask(Image source, bool invert, const Image* image) {
    Notes notes;
    if (image != nullptr) {
        noteDoubtfulFit(source, *image, notes);
        source = inAxesOf(source, *image);
    }
    const int alpha = source.channels();
    const Range opacity = source.hasAlpha() ? finiteRange(source, alpha, 1) : Range{0, 0};
    Mask mask;
    if (opacity.span() > 0) {
        mask = brighterHalf(source, alpha, 1, opacity);
        const bool opaqueIsRarer = 2 * countMissing(mask) < mask.size();
        invert = invert == opaqueIsRarer;
        notes.push_back(std::string("the mask has transparency; its ") + (invert ? "transparent" : "opaque") +
                        " pixels are taken as missing");
    } else {
        mask = brighterHalf(source, 0, source.channels(), finiteRange(source, 0, source.channels()));
        invert = invert != source.metadata().lowIsWhite;
    }
    if (invert)
        flip(mask);
    return {std::move(mask), std::move(notes)};
}

Image maskImage(const Mask& mask, const Image& like) {
    Image image(mask.extent(), SampleType::UInt8);
    Metadata& metadata = image.metadata() = like.metadata();
    metadata.slope = 1;
    metadata.intercept = 0;
    metadata.range.reset();
    metadata.lowIsWhite = false;
    metadata.colourProfile.clear();
    std::ranges::transform(mask.values(), image.bytes(0).begin(),
                           [](std::uint8_t missing) { return std::byte(missing != 0 ? 255 : 0); });
    return image;
}

Notes writeMask(const std::filesystem::path& path, const Mask& mask, const Image& like, Overwrite overwrite) {
    return writeImage(path, maskImage(mask, like), overwrite);
}

} // namespace lacuna

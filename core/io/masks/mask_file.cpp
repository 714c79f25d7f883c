#include <lacuna/io/mask_file.h>

#include <lacuna/imaging/rearrange.h>
#include <lacuna/io/input_file.h>
#include <lacuna/io/masks/brightness.h>
#include <lacuna/io/masks/labels.h>
#include <lacuna/io/masks/placement.h>
#include <lacuna/io/masks/strokes.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>

namespace lacuna {
namespace {

struct Marks {
    Mask mask;
    /// Empty unless the file is a label map.
    std::vector<Label> labels;
    /// Whether the file itself shows which part is meant, so that it cannot be the wrong way round.
    bool evident = false;
};

Mask flipped(Mask mask, bool flip) {
    for (std::uint8_t& value : mask.values())
        value ^= flip ? 1 : 0;
    return mask;
}

Marks byTransparency(Mask opaque, bool invert, Notes& notes) {
    const bool opaqueIsRarer = 2 * countMissing(opaque) < opaque.size();
    notes.push_back(fmt::format("the mask has transparency; its {} pixels are taken as missing",
                                invert == opaqueIsRarer ? "transparent" : "opaque"));
    return {.mask = flipped(std::move(opaque), !opaqueIsRarer), .evident = true};
}

Marks byBrightness(const Image& source, Notes& notes) {
    // ImageJ marks with 255, whatever it shows that as.
    const bool lowIsWhite = source.metadata().lowIsWhite;
    const bool isImageJs = source.metadata().carried.has(Carried::Stack);
    if (lowIsWhite && isImageJs)
        notes.emplace_back(
            "the mask has an inverting lookup table; as in ImageJ, what shows as black is its marks");
    return {flipped(brighterHalf(source, notes), lowIsWhite && !isImageJs)};
}

/// `image` is null unless `source` lies on it voxel for voxel.
Marks marksOf(const Image& source, const Image* image, bool invert, Notes& notes) {
    if (isTwoValued(source))
        return byBrightness(source, notes);
    std::optional<Mask> opaque = opaquePixels(source);
    if (opaque && (image == nullptr || opaque != opaquePixels(*image)))
        return byTransparency(std::move(*opaque), invert, notes);
    std::vector<Label> labels = findLabels(source);
    // Two values are a plain mask, and tissue classes follow the image's brightness as a stretched copy does.
    if (image != nullptr && labels.size() != 1) {
        if (std::optional<Mask> strokes = strokesOnCopy(source, *image, labels.empty())) {
            if (countMissing(*strokes) == 0)
                throw Error("the mask is the image itself, with nothing painted on it");
            notes.emplace_back(
                "the mask is a copy of the image, so what is painted on it is taken as its marks");
            return {.mask = std::move(*strokes), .evident = true};
        }
    }
    if (opaque)
        return byTransparency(std::move(*opaque), invert, notes);
    if (std::optional<Mask> coloured = coloursOnGray(source)) {
        notes.emplace_back(
            "the mask has colour on white or gray, so the coloured pixels are taken as its marks");
        return {.mask = std::move(*coloured), .evident = true};
    }
    if (labels.size() > 1) {
        notes.push_back(fmt::format("the mask has the labels {}, and all are taken ({} picks some)",
                                    listOf(labels), nameOf(Setting::MaskLabels)));
        return {labelledPixels(source, {}, notes), std::move(labels)};
    }
    return byBrightness(source, notes);
}

/// Whether most is marked, and what is left looks like damage: it is very little, or it hangs together as the
/// pixels of a random sample do not.
bool looksInverted(const Mask& mask) {
    const auto known = static_cast<double>(mask.size() - countMissing(mask));
    const double share = known / static_cast<double>(mask.size());
    if (share >= 0.5 || share < 0.05)
        return share < 0.05;
    const std::size_t width = mask.width();
    double pairs = 0;
    for (std::size_t i = 0; i + width < mask.size(); ++i)
        pairs += mask[i] == 0 ? 2 - mask[i + 1] - mask[i + width] : 0;
    return pairs / (2 * known) > share + 0.25;
}

void noteArrayOrder(const Image& mask, const Image& image, Notes& notes) {
    const std::optional<NiftiFields>& nifti = image.metadata().nifti;
    if (nifti && nifti->dimensions > 2 && !mask.metadata().indexedXFirst &&
        mask.metadata().convention == Convention::Matrix)
        notes.emplace_back(
            "a 2-D array is taken as [row, column] of the slice as shown; a 3-D one is [x, y, z]");
}

/// The layers of a segmentation as one label map. Where they overlap, a label that is wanted wins, or else
/// the smaller one, so that a tumour is not lost in its organ.
Image mergedLayers(Image first, const std::vector<LabelValue>& wanted) {
    const Carried carried = first.metadata().carried;
    const std::string_view others = carried.get(Carried::Layers);
    first.metadata().carried.set(Carried::Layers, {});
    const std::size_t size = first.bytes(0).size();
    if (others.empty() || others.size() % size != 0)
        return first;
    std::vector<Image> layers{first};
    for (std::size_t start = 0; start < others.size(); start += size) {
        // They are as the file has them, but reading has turned a single slice upright.
        Image layer = turned(first, inverse(first.metadata().turn));
        std::memcpy(layer.bytes(0).data(), &others[start], size);
        layers.push_back(turned(layer, first.metadata().turn));
    }
    std::vector<double> row(first.width());
    const auto forLabels = [&](auto visit) {
        for (const Image& layer : layers) {
            for (std::size_t at = 0; at < layer.extent().count(); at += row.size()) {
                layer.read(0, at, row);
                for (std::size_t x = 0; x < row.size(); ++x) {
                    if (row[x] != 0 && std::isfinite(row[x]))
                        visit(at + x, row[x]);
                }
            }
        }
    };
    std::map<double, double> ranks;
    forLabels([&](std::size_t, double label) { ++ranks[label]; });
    for (const LabelValue label : wanted)
        ranks[static_cast<double>(label)] = 0;
    forLabels([&](std::size_t at, double label) {
        double held = 0;
        first.read(0, at, {&held, 1});
        if (held == 0 || !std::isfinite(held) || ranks[label] < ranks[held])
            first.write(0, at, {&label, 1});
    });
    return first;
}

} // namespace

LoadedMask readMask(const std::filesystem::path& path, bool invert, const Image* image) {
    LoadedImage loaded = readImage(path);
    LoadedMask mask = aboutFile(path, [&] { return toMask(std::move(loaded.image), invert, image); });
    mask.notes.insert(mask.notes.begin(), loaded.notes.begin(), loaded.notes.end());
    return mask;
}

LoadedMask toMask(Image source, bool invert, const Image* image) {
    return toMask(std::move(source), MaskOptions{invert}, image);
}

LoadedMask toMask(Image source, const MaskOptions& options, const Image* image) {
    Notes notes;
    bool resample = false;
    source = mergedLayers(std::move(source), options.labels);
    if (image != nullptr) {
        noteArrayOrder(source, *image, notes);
        std::optional<Image> laid = rearranged(source, *image, notes);
        resample = !laid;
        if (laid)
            source = std::move(*laid);
    }
    Marks marks = options.labels.empty()
                      ? marksOf(source, resample ? nullptr : image, options.invert, notes)
                      : Marks{.mask = labelledPixels(source, options.labels, notes), .evident = true};
    Mask mask = flipped(std::move(marks.mask), options.invert);
    const bool soft = options.labels.empty() && marks.labels.empty() && hasSoftEdges(source, mask);
    if (resample)
        mask = resampled(mask, source, *image, notes);
    // It will be refused for its size, and nothing else about it matters.
    if (image != nullptr && !image->extent().isVolume() && mask.extent() != image->extent())
        return {std::move(mask)};
    if ((options.invert || !marks.evident) && looksInverted(mask))
        notes.push_back(fmt::format(
            "the mask leaves only {:.3g}% of the image known; if that part is the damage, {} {}",
            100.0 * static_cast<double>(mask.size() - countMissing(mask)) / static_cast<double>(mask.size()),
            options.invert ? "leave out" : "use", nameOf(Setting::InvertMask)));
    return {std::move(mask), std::move(notes), soft};
}

std::vector<Label> labelsOf(const Image& source, const Image* image) {
    if (source.metadata().carried.has(Carried::Layers))
        return labelsOf(mergedLayers(source, {}), image);
    Notes ignored;
    if (isTwoValued(source) || findLabels(source).size() < 2)
        return {};
    const std::optional<Image> laid = image != nullptr ? rearranged(source, *image, ignored) : std::nullopt;
    return marksOf(laid ? *laid : source, laid ? image : nullptr, false, ignored).labels;
}

LoadedImage toReference(const Image& source, const Image& image) {
    Notes notes;
    std::optional<Image> laid = rearranged(source, image, notes);
    return {laid ? std::move(*laid) : resampled(source, image, notes), notes};
}

Image maskImage(const Mask& mask, const Image& like) {
    Image image(mask.extent(), SampleType::UInt8);
    Metadata& metadata = image.metadata() = like.metadata();
    metadata.slope = 1;
    metadata.intercept = 0;
    metadata.range = metadata.chosenRange = metadata.padding = std::nullopt;
    metadata.noData.reset();
    metadata.lowIsWhite = false;
    metadata.colourProfile.clear();
    metadata.infrared.reset();
    // A mask lies where its image does, on a map or in a table, and shares nothing else with it.
    metadata.carried = {};
    for (const Carried::Block block : {Carried::GeoTiff, Carried::Table})
        metadata.carried.set(block, like.metadata().carried.get(block));
    metadata.framesPerMoment = 1;
    std::ranges::transform(mask.values(), image.bytes(0).begin(),
                           [](std::uint8_t missing) { return std::byte(missing != 0 ? 255 : 0); });
    return image;
}

Notes writeMask(const std::filesystem::path& path, const Mask& mask, const Image& like, Overwrite overwrite) {
    return writeImage(path, maskImage(mask, like), overwrite);
}

} // namespace lacuna

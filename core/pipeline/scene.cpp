#include <lacuna/pipeline/scene.h>

#include <lacuna/imaging/colour.h>
#include <lacuna/imaging/compose.h>
#include <lacuna/imaging/morphology.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/lesions/tissue.h>
#include <lacuna/pipeline/found_damage.h>
#include <lacuna/pipeline/known_rank.h>
#include <lacuna/pipeline/reference.h>
#include <lacuna/pipeline/tables.h>
#include <lacuna/support/error.h>
#include <lacuna/support/parallel.h>

#include <fmt/format.h>

#include <algorithm>

namespace lacuna {
namespace {

ImagePtr share(Image image) {
    return std::make_shared<const Image>(std::move(image));
}

MaskPtr share(Mask mask) {
    return std::make_shared<const Mask>(std::move(mask));
}

/// `base` may be null and `extra` empty.
MaskPtr unite(MaskPtr base, Mask extra) {
    if (extra.empty())
        return base;
    return share(base ? united(std::move(extra), *base) : std::move(extra));
}

/// The given mask with the extent of what is to be restored: the image, its chosen slice, or the volume.
MaskPtr fitMask(const MaskPtr& mask, const char* name, const Image& image, const Recipe& recipe) {
    if (!mask)
        return nullptr;
    const bool oneSlice = image.extent().isVolume() && recipe.slice;
    if (mask->extent() == image.extent())
        return oneSlice ? share(extractSlice(*mask, image, recipe.axis, *recipe.slice)) : mask;
    if (!image.extent().isVolume())
        throw Error(fmt::format("the {} is {} but the image is {}", name, toString(mask->extent()),
                                toString(image.extent())));
    const Extent slice = extractSlice(image, recipe.axis, 0).extent();
    if (mask->extent() != slice)
        throw Error(fmt::format("the {} is {} but the volume is {} and its slices across {} are {}", name,
                                toString(mask->extent()), toString(image.extent()), toString(recipe.axis),
                                toString(slice)));
    if (oneSlice)
        return mask;
    Mask whole(image.extent());
    for (int index = 0; index < sliceCount(image.extent(), recipe.axis); ++index)
        insertSlice(whole, image, recipe.axis, index, *mask);
    return share(std::move(whole));
}

ImagePtr inGray(const ImagePtr& image, bool gray) {
    return gray && image->channels() > 1 ? share(toGray(*image)) : image;
}

ImagePtr withRange(const ImagePtr& image, const std::optional<Range>& range) {
    if (image->metadata().chosenRange == range)
        return image;
    Image copy = *image;
    copy.metadata().chosenRange = range;
    return share(std::move(copy));
}

ImagePtr select(const ImagePtr& image, const Recipe& recipe, const std::optional<Range>& range) {
    if (!image->extent().isVolume() || !recipe.slice)
        return image;
    Image slice = sliceOnScale(*image, range ? *range : valueRange(*image), recipe.axis, *recipe.slice);
    if (recipe.range)
        slice.metadata().range = image->metadata().range;
    return share(std::move(slice));
}

/// What all slices of a volume have in common, so that it is worked out once.
struct Common {
    Range range;
    /// The simulated mask, if its pattern runs through the slices.
    MaskPtr simulated;
    /// The given mask and the image's own gaps, if they are to be widened. They grow through the slices.
    MaskPtr grown;
    /// For lesions, the healthy tissue around them.
    MaskPtr healthy;
};

MaskPtr grownHoles(const Inputs& inputs, Recipe recipe) {
    recipe.slice.reset();
    const Image& image = *inputs.image;
    const MaskPtr holes =
        unite(fitMask(inputs.mask, "mask", image, recipe),
              recipe.transparent == Transparent::Fill ? ownGaps(image) : valuelessPixels(image));
    return holes ? share(dilateBall(*holes, recipe.grow)) : nullptr;
}

Common commonTo(const Inputs& inputs, const Recipe& recipe) {
    const Image& image = *inputs.image;
    Common common;
    if (image.extent().isVolume() && (recipe.slice || recipe.damage))
        common.range = valueRange(image);
    if (recipe.damage && spansSlices(recipe.damage->pattern))
        common.simulated = share(dilateBall(makeVolumeMask(image, *recipe.damage, recipe.axis), recipe.grow));
    if (recipe.grow > 0 || recipe.lesions)
        common.grown = grownHoles(inputs, recipe);
    if (recipe.lesions && (common.grown || common.simulated)) {
        const Mask given =
            united(common.grown ? *common.grown : Mask(), common.simulated ? *common.simulated : Mask());
        lesions::Survey found = lesions::survey(*inGray(inputs.image, recipe.gray), given);
        common.grown = common.grown ? share(std::move(found.holes)) : nullptr;
        common.healthy = share(std::move(found.healthy));
    }
    return common;
}

/// The scene may be a slice of the input.
void applyDamage(Scene& scene, const Inputs& inputs, const Recipe& recipe, const Common& common) {
    const Image& whole = *inputs.image;
    const Image& clean = *scene.damaged;
    Damage noise = *recipe.damage;
    noise.seed += static_cast<std::uint64_t>(inputs.frame) << 32U;
    const auto maskOf = [&](const Extent& slice, int index) {
        return common.simulated ? extractSlice(*common.simulated, whole,
                                               whole.extent().isVolume() ? recipe.axis : Axis::Z, index)
                                : dilateBall(makeMask(slice, *recipe.damage, index), recipe.grow);
    };
    Image damaged = clean;
    Mask missing(clean.extent());
    if (clean.extent().isVolume()) {
        const Range range = clean.channels() == whole.channels() ? common.range : valueRange(clean);
        parallelFor(sliceCount(clean.extent(), recipe.axis), [&](std::size_t number) {
            const int index = static_cast<int>(number);
            Image slice = sliceOnScale(clean, range, recipe.axis, index);
            addNoise(slice, noise, index);
            insertSlice(damaged, recipe.axis, index, slice);
            insertSlice(missing, clean, recipe.axis, index, maskOf(slice.extent(), index));
        });
    } else {
        addNoise(damaged, noise, recipe.slice.value_or(0));
        missing = maskOf(clean.extent(), recipe.slice.value_or(0));
    }
    scene.missing = unite(scene.missing, std::move(missing));
    blank(damaged, *scene.missing);
    if (scene.outside)
        copyMarked(clean, *scene.outside, damaged);
    scene.damaged = share(std::move(damaged));
}

/// A volume is cut a slice at a time, so that a slice gets the same alone as within it.
Image cutSlicesToRank(const Image& image, Axis axis, int rank) {
    if (!image.extent().isVolume())
        return cutToRank(image, rank);
    Image cut(image.extent(), SampleType::Float64, image.channels());
    Metadata& metadata = cut.metadata() = image.metadata();
    metadata.slope = 1;
    metadata.intercept = 0;
    metadata.range = valueRange(image);
    parallelFor(sliceCount(image.extent(), axis), [&](std::size_t number) {
        const int index = static_cast<int>(number);
        insertSlice(cut, axis, index, cutToRank(extractSlice(image, axis, index), rank));
    });
    return cut;
}

/// Adds the pixels that the image itself says are not data.
void addOwnGaps(Scene& scene, Transparent transparent) {
    const Image& image = *scene.damaged;
    const bool keeps = transparent == Transparent::Keep;
    Mask clear = keeps ? transparentPixels(image) : erasedPixels(image);
    if (!keeps && !clear.empty())
        scene.notes.push_back(fmt::format("transparent pixels are taken as missing ({} leaves them alone)",
                                          nameOf(Setting::KeepTransparent)));
    scene.outside = unite(nullptr, keeps ? united(paddingPixels(image), clear) : paddingPixels(image));
    if (Mask empty = isTable(image) ? emptyLines(image) : Mask(); !empty.empty()) {
        scene.outside = unite(scene.outside, std::move(empty));
        scene.notes.emplace_back("rows and columns with no value stay empty");
    }
    scene.missing = unite(scene.missing, united(std::move(clear), valuelessPixels(image)));
    if (scene.outside)
        scene.missing = unite(scene.missing, *scene.outside);
}

void requireSource(const Inputs& inputs) {
    const std::span<const std::uint8_t> source = inputs.source->values();
    const bool comparable = inputs.mask && inputs.mask->extent() == inputs.source->extent();
    if (std::ranges::find(source, 1) == source.end())
        throw Error("the source area is empty (bright marks the places to fill from)");
    if (comparable && std::ranges::equal(source, inputs.mask->values(), std::less_equal()))
        throw Error("the source area lies wholly within the mask, so there is nothing to fill from");
}

/// The reference, if any, is the image before its simulated damage.
Scene damagedScene(const Inputs& inputs, const Recipe& recipe, const Common& common,
                   const learned::Progress& onSearch = {}, const std::stop_token& stop = {}) {
    const ImagePtr image =
        withRange(inGray(select(inputs.image, recipe, common.range), recipe.gray), recipe.range);
    Scene scene{image, fitMask(common.grown ? common.grown : inputs.mask, "mask", *inputs.image, recipe)};
    scene.source =
        fitMask(inputs.source ? inputs.source : common.healthy, "source area", *inputs.image, recipe);
    addOwnGaps(scene, recipe.transparent);
    if (recipe.damage) {
        if (const std::optional<int> rank = recipe.damage->cutToRank) {
            scene.damaged = share(cutSlicesToRank(*image, recipe.axis, *rank));
            const std::array<int, 3> axes = sliceAxes(image->extent().isVolume() ? recipe.axis : Axis::Z);
            const Voxel sides = sidesOf(image->extent());
            if (const int full = std::min(sides[axes[0]], sides[axes[1]]); *rank >= full)
                scene.notes.push_back(fmt::format(
                    "the image has rank {} at most, so cutting it to rank {} changes nothing", full, *rank));
        }
        scene.reference = scene.damaged;
        applyDamage(scene, inputs, recipe, common);
    }
    if (!scene.missing)
        scene.missing = share(Mask(image->extent()));
    if (recipe.findDamage)
        addFoundDamage(scene, recipe, onSearch, stop);
    return scene;
}

ImagePtr fitReference(Scene& scene, const ImagePtr& given, const Recipe& recipe) {
    const Image& image = *scene.damaged;
    const ImagePtr reference = inGray(select(given, recipe, std::nullopt), image.channels() == 1);
    if (reference->extent() != image.extent())
        throw Error(fmt::format("the reference is {} but the image is {}", toString(reference->extent()),
                                toString(image.extent())));
    if (reference->channels() != image.channels())
        throw Error("the reference is gray but the image is in colour; convert the image to gray");
    return withRange(onScaleOf(scene, withRange(reference, std::nullopt)), recipe.range);
}

} // namespace

Image sliceOnScale(const Image& volume, const Range& range, Axis axis, int index) {
    Image slice = extractSlice(volume, axis, index);
    // A declared range limits the samples, which a chosen one must not.
    if (!volume.metadata().chosenRange)
        slice.metadata().range = range;
    return slice;
}

bool isScan(const Image& image) {
    const Metadata& metadata = image.metadata();
    return image.extent().isVolume() || metadata.affine || metadata.nifti ||
           metadata.content == Content::Scan;
}

Scene prepare(const Inputs& inputs, const Recipe& recipe) {
    return prepareWatched(inputs, recipe, {}, {});
}

Scene prepareWatched(const Inputs& inputs, const Recipe& recipe, const std::function<void(double)>& onSearch,
                     const std::stop_token& stop) {
    if (!inputs.image || inputs.image->empty())
        throw Error("there is no image");
    if (recipe.damage)
        validate(*recipe.damage);
    if (!inputs.image->extent().isVolume() && recipe.slice.value_or(0) != 0)
        throw Error(fmt::format("there is no slice {}: the image is 2-D", *recipe.slice));

    if (inputs.source)
        requireSource(inputs);

    const Common common = commonTo(inputs, recipe);
    Scene scene = damagedScene(inputs, recipe, common, onSearch, stop);
    if (inputs.image->extent().isVolume() && recipe.slice) {
        scene.neighbour = [given = Inputs{inputs.image, inputs.mask, nullptr, inputs.source, inputs.frame},
                           recipe, common](int offset) -> std::optional<Scene> {
            Recipe other = recipe;
            other.slice = *recipe.slice + offset;
            if (*other.slice < 0 || *other.slice >= sliceCount(given.image->extent(), recipe.axis))
                return std::nullopt;
            const Scene slice = damagedScene(given, other, common);
            return Scene{.damaged = slice.damaged,
                         .missing = slice.missing,
                         .source = slice.source,
                         .outside = slice.outside};
        };
    }
    if (inputs.reference)
        scene.reference = fitReference(scene, inputs.reference, recipe);
    if (scene.reference) {
        // A slice has its volume's scale, of which it may well fill little.
        const ImagePtr& whole = inputs.reference ? inputs.reference : inputs.image;
        if (!recipe.range)
            noteIdleRange(scene.neighbour ? *whole : *scene.reference, scene);
        scene.reference = scoredPartOf(scene, scene.reference);
    }
    return scene;
}

} // namespace lacuna

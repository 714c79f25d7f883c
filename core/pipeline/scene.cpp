#include <lacuna/pipeline/scene.h>

#include <lacuna/imaging/colour.h>
#include <lacuna/imaging/compose.h>
#include <lacuna/imaging/value_range.h>
#include <lacuna/pipeline/known_rank.h>
#include <lacuna/support/error.h>
#include <lacuna/support/parallel.h>

#include <fmt/core.h>

#include <cmath>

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
    for (std::size_t i = 0; base && i < extra.size(); ++i)
        extra[i] |= (*base)[i];
    return share(std::move(extra));
}

/// The given mask with the extent of what is to be restored: the image, its chosen slice, or the volume.
MaskPtr fitMask(const Inputs& inputs, const Recipe& recipe) {
    const Image& image = *inputs.image;
    const MaskPtr& mask = inputs.mask;
    if (!mask)
        return nullptr;
    const bool oneSlice = image.extent().isVolume() && recipe.slice;
    if (mask->extent() == image.extent())
        return oneSlice ? share(extractSlice(*mask, image, recipe.axis, *recipe.slice)) : mask;
    if (!image.extent().isVolume())
        throw Error(fmt::format("the mask is {} but the image is {}", toString(mask->extent()),
                                toString(image.extent())));
    const Extent slice = extractSlice(image, recipe.axis, 0).extent();
    if (mask->extent() != slice)
        throw Error(fmt::format("the mask is {} but the volume is {} and its slices across {} are {}",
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

ImagePtr select(const ImagePtr& image, const Recipe& recipe, const std::optional<Range>& range) {
    if (!image->extent().isVolume() || !recipe.slice)
        return image;
    return share(sliceOnScale(*image, range ? *range : valueRange(*image), recipe.axis, *recipe.slice));
}

/// What all slices of a volume have in common, so that it is worked out once.
struct Common {
    Range range;
    /// The simulated mask, if its pattern runs through the slices.
    MaskPtr simulated;
};

Common commonTo(const Image& image, const Recipe& recipe) {
    Common common;
    if (image.extent().isVolume() && (recipe.slice || recipe.damage))
        common.range = valueRange(image);
    if (recipe.damage && spansSlices(recipe.damage->pattern))
        common.simulated = share(makeVolumeMask(image, *recipe.damage, recipe.axis));
    return common;
}

/// `whole` is the image that the scene may be a slice of.
void applyDamage(Scene& scene, const Image& whole, const Recipe& recipe, const Common& common) {
    const Image& clean = *scene.damaged;
    const auto maskOf = [&](const Extent& slice, int index) {
        return common.simulated ? extractSlice(*common.simulated, whole,
                                               whole.extent().isVolume() ? recipe.axis : Axis::Z, index)
                                : makeMask(slice, *recipe.damage, index);
    };
    Image damaged = clean;
    Mask missing(clean.extent());
    if (clean.extent().isVolume()) {
        const Range range = clean.channels() == whole.channels() ? common.range : valueRange(clean);
        parallelFor(sliceCount(clean.extent(), recipe.axis), [&](std::size_t number) {
            const int index = static_cast<int>(number);
            Image slice = sliceOnScale(clean, range, recipe.axis, index);
            addNoise(slice, *recipe.damage, index);
            insertSlice(damaged, recipe.axis, index, slice);
            insertSlice(missing, clean, recipe.axis, index, maskOf(slice.extent(), index));
        });
    } else {
        addNoise(damaged, *recipe.damage, recipe.slice.value_or(0));
        missing = maskOf(clean.extent(), recipe.slice.value_or(0));
    }
    scene.missing = unite(scene.missing, std::move(missing));
    blank(damaged, *scene.missing);
    scene.damaged = share(std::move(damaged));
}

/// The reference, if any, is the image before its simulated damage.
Scene damagedScene(const Inputs& inputs, const Recipe& recipe, const Common& common) {
    const ImagePtr image = inGray(select(inputs.image, recipe, common.range), recipe.gray);
    Scene scene{image, unite(fitMask(inputs, recipe), ownGaps(*image)), nullptr};
    if (recipe.damage) {
        if (recipe.damage->cutToRank)
            scene.damaged = share(cutToRank(*image, *recipe.damage->cutToRank));
        scene.reference = scene.damaged;
        applyDamage(scene, *inputs.image, recipe, common);
    }
    if (!scene.missing)
        scene.missing = share(Mask(image->extent()));
    return scene;
}

/// Files of different depth may hold the same values (a float copy of an 8-bit image) or the same picture on
/// different scales (its 16-bit copy). The known pixels tell which.
ImagePtr onScaleOf(const Scene& scene, ImagePtr reference) {
    const Image& image = *scene.damaged;
    if (reference->type() == image.type())
        return reference;
    const Range from = valueRange(*reference);
    const Range to = valueRange(image, scene.missing.get());
    const double factor = to.span() / from.span();
    if (from.low != 0 || to.low != 0 || (factor > 0.25 && factor < 4))
        return reference;
    double errorAsIs = 0;
    double errorScaled = 0;
    const Plane found = image.plane();
    const Plane truth = reference->plane();
    for (std::size_t i = 0; i < found.size(); ++i) {
        if ((*scene.missing)[i] == 0 && std::isfinite(truth[i])) {
            errorAsIs += std::abs(found[i] - truth[i]);
            errorScaled += std::abs(found[i] - factor * truth[i]);
        }
    }
    if (errorAsIs <= errorScaled)
        return reference;
    Image scaled = *reference;
    scaled.metadata().slope *= factor;
    scaled.metadata().intercept *= factor;
    scaled.metadata().range = to;
    return share(std::move(scaled));
}

ImagePtr fitReference(const Scene& scene, const ImagePtr& given, const Recipe& recipe) {
    const Image& image = *scene.damaged;
    const ImagePtr reference = inGray(select(given, recipe, std::nullopt), image.channels() == 1);
    if (reference->extent() != image.extent())
        throw Error(fmt::format("the reference is {} but the image is {}", toString(reference->extent()),
                                toString(image.extent())));
    if (reference->channels() != image.channels())
        throw Error("the reference is gray but the image is in colour; convert the image to gray");
    return onScaleOf(scene, reference);
}

} // namespace

Image sliceOnScale(const Image& volume, const Range& range, Axis axis, int index) {
    Image slice = extractSlice(volume, axis, index);
    slice.metadata().range = range;
    return slice;
}

bool isScan(const Image& image) {
    const Metadata& metadata = image.metadata();
    return image.extent().isVolume() || metadata.affine || metadata.nifti || metadata.format == "DICOM";
}

Scene prepare(const Inputs& inputs, const Recipe& recipe) {
    if (!inputs.image || inputs.image->empty())
        throw Error("there is no image");
    if (recipe.damage)
        validate(*recipe.damage);
    if (!inputs.image->extent().isVolume() && recipe.slice.value_or(0) != 0)
        throw Error(fmt::format("there is no slice {}: the image is 2-D", *recipe.slice));

    const Common common = commonTo(*inputs.image, recipe);
    Scene scene = damagedScene(inputs, recipe, common);
    if (inputs.image->extent().isVolume() && recipe.slice) {
        scene.neighbour = [given = Inputs{inputs.image, inputs.mask}, recipe,
                           common](int offset) -> std::optional<Scene> {
            Recipe other = recipe;
            other.slice = *recipe.slice + offset;
            if (*other.slice < 0 || *other.slice >= sliceCount(given.image->extent(), recipe.axis))
                return std::nullopt;
            const Scene slice = damagedScene(given, other, common);
            return Scene{slice.damaged, slice.missing};
        };
    }
    if (inputs.reference)
        scene.reference = fitReference(scene, inputs.reference, recipe);
    return scene;
}

} // namespace lacuna

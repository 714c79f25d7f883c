#pragma once

#include <lacuna/imaging/image.h>
#include <lacuna/pipeline/recipe.h>

#include <functional>
#include <memory>
#include <stop_token>

namespace lacuna {

/// Images are shared and never changed, so that any thread may hold on to one.
using ImagePtr = std::shared_ptr<const Image>;
using MaskPtr = std::shared_ptr<const Mask>;

/// What the user gives. Only `image` is required.
struct Inputs {
    ImagePtr image;
    /// Has the image's extent, or for a volume that of its slices, in which case it applies to each.
    MaskPtr mask;
    /// The clean image, for scoring only. It has the image's extent, or that of the chosen slice.
    ImagePtr reference;
    /// Marks the places that holes may be filled from. It has an extent as `mask` has.
    MaskPtr source;
    /// Its number in a series. Each frame gets its own draw of simulated noise.
    int frame = 0;
};

/// What a recipe makes of the inputs before any solver runs. All parts have the same extent.
struct Scene {
    ImagePtr damaged;
    /// The given mask, the simulated one, and the image's own NaN and fully transparent pixels.
    MaskPtr missing;
    /// Null if there is none. Otherwise it is on the value scale of `damaged`.
    ImagePtr reference;
    /// For a slice of a volume: makes the scene of the slice that is this many further on, damaged in the
    /// same way and with no reference. It gives nothing past the volume's ends. Null for any other scene.
    std::function<std::optional<Scene>(int)> neighbour;
    /// Where holes may be filled from. Null for anywhere.
    MaskPtr source;
    /// The part of `missing` that lies outside the picture: it is not data, and comes back as it was. Null if
    /// there is none.
    MaskPtr outside;
    /// One-line remarks for the user on what was assumed or found.
    std::vector<std::string> notes;
    /// If present, it takes the place of an estimate of the noise. It is in real values. prepare() leaves it
    /// out.
    std::optional<NoiseLevel> noise;
};

/// Whether the image is a volume, or a picture from a scanner.
bool isScan(const Image& image);

/// Picks the slice, converts to gray and applies the damage, as far as the recipe asks. A slice gets the same
/// damage alone as within its volume. Throws Error if the inputs do not fit each other.
Scene prepare(const Inputs& inputs, const Recipe& recipe);

/// The same. `onSearch` may be empty, or is told the share of the search for damage that is done, from any
/// thread but one call at a time. A cancel leaves marks out.
Scene prepareWatched(const Inputs& inputs, const Recipe& recipe, const std::function<void(double)>& onSearch,
                     const std::stop_token& stop);

/// A slice that keeps its volume's valueRange(), so that the 0-1 scale is the same for every slice.
Image sliceOnScale(const Image& volume, const Range& range, Axis axis, int index);

} // namespace lacuna

#pragma once

#include <lacuna/io/image_file.h>

#include <map>

// A microscope's stack, as ImageJ describes it. Each channel of each moment is a frame, with the channels
// running fastest. A film of single planes is a volume whose slices are its moments.

namespace lacuna {

struct Stack {
    int channels = 1;
    int slices = 1;
    int moments = 1;
    /// Empty for ImageJ, whose order is CZT unless the setting "order" gives another. For OME-TIFF, the axes
    /// of the pages with the fastest first.
    std::string omeOrder;
    /// All else in ImageJ's words, such as "unit", "spacing" and "finterval".
    std::map<std::string, std::string> settings;

    bool isFilm() const { return slices == 1 && moments > 1; }
    int depth() const { return isFilm() ? moments : slices; }
    int frames() const { return channels * (isFilm() ? 1 : moments); }
    /// The page that holds a frame's slice, if they lie in order.
    int pageOf(int frame, int z) const;
    int pageOf(int channel, int slice, int moment) const;

    /// Empty if it is not set.
    std::string setting(const std::string& key) const;
    std::optional<double> number(const std::string& key) const;
    /// The unit of length along an axis.
    std::string unit(int axis) const;
};

/// Nothing unless ImageJ's first line begins the text. Throws Error if the counts are impossible.
std::optional<Stack> parseStack(std::string_view description);
std::string toString(const Stack& stack);

/// From the shape and the axes that tifffile notes of an array of `pages` pages. Nothing unless
/// they say more than that the pages are slices.
std::optional<Stack> parseArrayShape(std::string_view description, int pages, int samples, Notes& notes);

/// With only the settings that are needed to read sizes, times and values rightly.
Stack calibrationOf(Stack stack);

/// A count of pages along one axis. Throws Error if it is impossible.
int checkedCount(double count, std::string_view what);

/// Gives the image the stack's sizes, time step and value scale, and has it carry the stack. `density` is in
/// pixels for each of the stack's units, along x and y.
void calibrate(const Stack& stack, const std::array<double, 2>& density, LoadedImage& loaded);

/// The stack that an image was read from.
std::optional<Stack> carriedStack(const Metadata& metadata);

/// The stack that so many frames like `image` make. Nothing for a plain picture or volume.
std::optional<Stack> stackFor(const Image& image, int frames);

/// The size of the image's pixels along an axis, in the stack's unit.
double sizeInUnits(const Stack& stack, const Metadata& metadata, int axis);

} // namespace lacuna

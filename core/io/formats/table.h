#pragma once

#include <lacuna/io/fit_to_format.h>
#include <lacuna/io/formats/formats.h>

#include <limits>

namespace lacuna {

struct Signature {
    std::string_view bytes;
    std::size_t offset = 0;

    bool isIn(std::string_view head) const {
        return head.substr(std::min(offset, head.size())).starts_with(bytes);
    }
};

/// A row of the table of formats. The dialogs' filters, the help and the desktop entry follow from it.
struct Codec {
    std::string name;
    /// With the dot, the preferred one first.
    std::vector<std::string> extensions;
    /// Any one of them marks the format.
    std::vector<Signature> signatures;
    /// At least one. The package defines the first if it is application/x-NAME, which desktops do not know.
    std::vector<std::string> mediaTypes;
    LoadedImage (*read)(InputFile&, const ReadOptions&) = nullptr;
    void (*write)(OutputFile&, const Image&) = nullptr;
    /// The sample types, colour and alpha that it holds. `write` gets no other images.
    FormatCapabilities capabilities;
    bool holdsVolumes = false;
    /// Whether a volume's place in space is written.
    bool keepsGeometry = false;
    /// Some files of the format have no signature, and are known by their extension.
    bool knownByName = false;
    /// Further extensions, of files that are read but not written.
    std::vector<std::string> alsoRead;
    int longestSide = std::numeric_limits<int>::max();
    /// Every frame in one pass. Null if reading each by itself costs no more.
    std::vector<LoadedImage> (*readFrames)(InputFile&) = nullptr;
    /// Writes frames of one layout and value scale as 4-D data. Null if the format cannot hold that.
    void (*writeFrames)(OutputFile&, const std::vector<const Image*>&) = nullptr;
    /// Writes a file for each slice into a folder, which is then the only way to write a volume. Null if the
    /// format has no such form.
    Notes (*writeSeries)(const std::filesystem::path&, const Image&, Overwrite) = nullptr;
    /// What else is to be said when an image is written.
    Notes (*remarks)(const Image&) = nullptr;
};

const std::vector<Codec>& codecs();

/// Leaves the file at its start. Throws Error if it has no format that is read.
const Codec& recognise(InputFile& file);

/// Throws Error, naming the format, if the first bytes or the name are those of one that is not read.
void refuseKnownFormats(std::string_view head, const std::string& name);

/// The format that the extension names. Throws Error unless it can hold such an image.
const Codec& outputCodec(const std::filesystem::path& path, const Extent& extent, int channels);

/// The format that the extension names. Throws Error unless it holds 4-D data.
const Codec& framesCodec(const std::filesystem::path& path);

/// What the format loses of an image, apart from what fitToFormat() tells.
Notes outputNotes(const Codec& codec, const Image& image);

/// "PNG, TIFF, ... or DICOM"
std::string formatNames();
/// ".png, .tif, ... or .dcm"
std::string outputExtensions();

} // namespace lacuna

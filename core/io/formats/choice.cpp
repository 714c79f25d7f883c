#include <lacuna/io/formats/table.h>

#include <lacuna/support/text.h>

#include <fmt/format.h>

#include <algorithm>

// Which row of the table a file belongs to, and the lists that follow from the table.

namespace lacuna {
namespace {

constexpr std::size_t headSize = 512;
/// A table may well begin with "BM" or "P1", so marks this short count for less than its name.
constexpr std::size_t shortMark = 2;

bool hasExtension(const std::string& name, const std::vector<std::string>& extensions) {
    return std::ranges::any_of(extensions, [&](const std::string& end) { return name.ends_with(end); });
}

template <class Test>
const Codec* findCodec(Test test) {
    const auto found = std::ranges::find_if(codecs(), test);
    return found == codecs().end() ? nullptr : &*found;
}

const Codec& recognise(std::string_view head, std::string name) {
    if (head.empty())
        throw Error("the file is empty");
    if (name.ends_with(".gz"))
        name.resize(name.size() - 3);
    const auto marked = [&](std::size_t leastSize, std::size_t leastOffset) {
        return findCodec([&](const Codec& codec) {
            return std::ranges::any_of(codec.signatures, [&](const Signature& mark) {
                return mark.bytes.size() >= leastSize && mark.offset >= leastOffset && mark.isIn(head);
            });
        });
    };
    const auto named = [&](std::vector<std::string> Codec::*extensions) {
        return findCodec(
            [&](const Codec& codec) { return codec.knownByName && hasExtension(name, codec.*extensions); });
    };
    // A DICOM file may begin with anything, even a TIFF header, so the mark after its preamble comes first.
    if (const Codec* codec = marked(0, 128))
        return *codec;
    refuseKnownFormats(head, name);
    for (const Codec* codec :
         {marked(shortMark + 1, 0), named(&Codec::extensions), marked(0, 0), named(&Codec::alsoRead)}) {
        if (codec != nullptr)
            return *codec;
    }
    throw Error(fmt::format("this is not a {} file; headerless data needs its layout given", formatNames()),
                Setting::RawLayout);
}

std::string extensionsFor(const Extent& extent) {
    std::vector<std::string> suitable;
    for (const Codec& codec : codecs()) {
        if (codec.write != nullptr &&
            (!extent.isVolume() || (codec.holdsVolumes && codec.writeSeries == nullptr)))
            suitable.push_back(codec.extensions[0]);
    }
    return alternatives(suitable);
}

} // namespace

const Codec& recognise(InputFile& file) {
    const Codec& codec = recognise(file.text(headSize), lowerCaseName(file.path()));
    file.seek(0);
    return codec;
}

const Codec& outputCodec(const std::filesystem::path& path, const Extent& extent, int channels) {
    const std::string name = lowerCaseName(path);
    const Codec* codec = findCodec([&](const Codec& each) { return hasExtension(name, each.extensions); });
    if (codec == nullptr || codec->write == nullptr)
        throw Error("the extension names no format that can be written; use " + extensionsFor(extent));
    if (extent.isVolume() && codec->writeSeries != nullptr)
        throw Error(
            fmt::format("one {} file cannot hold a {} volume; use {}, pick one slice ({}), or write a folder",
                        codec->name, toString(extent), extensionsFor(extent), nameOf(Setting::Slice)),
            Setting::FolderFormat);
    if (extent.isVolume() && !codec->holdsVolumes)
        throw Error(fmt::format("{} cannot hold a {} volume; use {}, or pick one slice", codec->name,
                                toString(extent), extensionsFor(extent)),
                    Setting::Slice);
    if (std::max(extent.width, extent.height) > codec->longestSide)
        throw Error(
            fmt::format("{} cannot hold a side of more than {} pixels", codec->name, codec->longestSide));
    if (channels > 1 && name.ends_with(".pgm"))
        throw Error("PGM cannot hold colour; use .ppm, or convert to gray", Setting::Gray);
    if (channels > 1 && !codec->capabilities.colour)
        throw Error(codec->name + " cannot hold colour; convert to gray", Setting::Gray);
    return *codec;
}

const Codec& framesCodec(const std::filesystem::path& path) {
    std::vector<std::string> suitable;
    for (const Codec& codec : codecs()) {
        if (codec.writeFrames == nullptr)
            continue;
        if (hasExtension(lowerCaseName(path), codec.extensions))
            return codec;
        suitable.push_back(codec.extensions[0]);
    }
    throw Error("only " + alternatives(suitable) +
                    " can hold 4-D data or a stack's channels; use one of them, or pick one frame",
                Setting::Frame);
}

Notes outputNotes(const Codec& codec, const Image& image) {
    Notes notes = codec.remarks != nullptr ? codec.remarks(image) : Notes();
    if (!codec.keepsGeometry && image.extent().isVolume() && image.metadata().affine)
        notes.push_back(codec.name + " does not keep the volume's position and slice spacing; NIfTI does");
    return notes;
}

std::string formatNames() {
    std::vector<std::string> names;
    for (const Codec& codec : codecs())
        names.push_back(codec.name);
    return alternatives(names);
}

std::string outputExtensions() {
    return extensionsFor({1, 1});
}

const std::vector<FileFormat>& fileFormats() {
    static const std::vector<FileFormat> all = [] {
        std::vector<FileFormat> formats;
        for (const Codec& codec : codecs())
            formats.push_back({codec.name, codec.extensions, codec.write != nullptr, codec.holdsVolumes});
        for (const Codec& codec : codecs()) {
            if (!codec.alsoRead.empty())
                formats.push_back({codec.name + ", other forms", codec.alsoRead, false, codec.holdsVolumes});
        }
        return formats;
    }();
    return all;
}

} // namespace lacuna

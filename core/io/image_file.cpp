#include <lacuna/io/image_file.h>

#include <lacuna/imaging/colour.h>
#include <lacuna/io/fit_to_format.h>
#include <lacuna/io/formats.h>
#include <lacuna/io/samples.h>
#include <lacuna/support/text.h>

#include <fmt/core.h>

#include <cmath>

namespace lacuna {
namespace {

namespace fs = std::filesystem;
using namespace std::string_view_literals;

struct Signature {
    std::size_t offset;
    std::string_view bytes;
};

struct Codec {
    std::string name;
    std::vector<std::string> extensions;
    /// Any one of them marks the format.
    std::vector<Signature> signatures;
    LoadedImage (*read)(InputFile&, const ReadOptions&) = nullptr;
    void (*write)(OutputFile&, const Image&) = nullptr;
    Means means;
    bool holdsVolumes = false;
};

const std::vector<Codec>& codecs() {
    static const std::vector<Codec> all = {
        {"PNG", {".png"}, {{0, "\x89PNG"}}, readPng, writePng, {Depth::Bits16, true, true}},
        {"NumPy", {".npy"}, {{0, "\x93NUMPY"}}, readNpy, writeNpy, {Depth::Array, false, true}, true},
    };
    return all;
}

const Codec* recognise(std::string_view head) {
    for (const Codec& codec : codecs()) {
        for (const Signature& signature : codec.signatures) {
            if (head.substr(std::min(signature.offset, head.size())).starts_with(signature.bytes))
                return &codec;
        }
    }
    return nullptr;
}

LoadedImage readAnyFormat(const fs::path& path, const ReadOptions& options) {
    InputFile file(path);
    const std::string head = file.text(348);
    if (head.empty())
        throw Error("the file is empty");
    file.seek(0);
    const Codec* codec = recognise(head);
    if (codec == nullptr)
        throw Error("this is not an image in a known format");
    LoadedImage loaded = codec->read(file, options);
    file.finish();
    loaded.image.metadata().format = codec->name;
    return loaded;
}

const Codec& codecForOutput(const fs::path& path, const Extent& extent) {
    std::string name = path.filename().string();
    std::ranges::transform(name, name.begin(), [](unsigned char letter) { return std::tolower(letter); });
    for (const Codec& codec : codecs()) {
        if (name.ends_with(codec.extensions[0]) && (codec.holdsVolumes || !extent.isVolume()))
            return codec;
    }
    throw Error("the extension names no format that can be written");
}

} // namespace

LoadedImage readImage(const fs::path& path, const ReadOptions& options) {
    return aboutFile(path, [&] {
        LoadedImage loaded = readAnyFormat(path, options);
        if (isGrayAsColour(loaded.image))
            loaded.image = toGray(loaded.image);
        return loaded;
    });
}

void checkImageOutput(const fs::path& path, const Extent& extent, int, Overwrite overwrite) {
    aboutFile(path, [&] { codecForOutput(path, extent); });
    checkWritable(path, overwrite);
}

Notes writeImage(const fs::path& path, const Image& image, Overwrite overwrite) {
    return aboutFile(path, [&] {
        const Codec& codec = codecForOutput(path, image.extent());
        OutputFile file(path, overwrite);
        Notes notes;
        const std::optional<Image> fitted = fitToFormat(image, codec.name, codec.means, notes);
        codec.write(file, fitted ? *fitted : image);
        file.commit();
        return notes;
    });
}

const std::vector<FileFormat>& fileFormats() {
    static const std::vector<FileFormat> all = [] {
        std::vector<FileFormat> formats;
        for (const Codec& codec : codecs())
            formats.push_back({codec.name, codec.extensions, codec.write != nullptr, codec.holdsVolumes});
        return formats;
    }();
    return all;
}

} // namespace lacuna

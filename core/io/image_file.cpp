#include <lacuna/io/image_file.h>

#include <lacuna/imaging/colour.h>
#include <lacuna/imaging/rearrange.h>
#include <lacuna/imaging/slices.h>
#include <lacuna/io/formats/table.h>
#include <lacuna/io/read_stop.h>
#include <lacuna/io/samples.h>
#include <lacuna/support/memory.h>
#include <lacuna/support/text.h>

#include <fmt/core.h>

#include <cmath>

namespace lacuna {
namespace {

namespace fs = std::filesystem;

/// The file that tells the format: of a pair, the header.
fs::path leadingFile(const fs::path& path) {
    const fs::path header = pairedFile(path, ".img", ".hdr");
    return header.empty() ? path : header;
}

LoadedImage readAnyFormat(const fs::path& path, const ReadOptions& options) {
    const auto named = [](LoadedImage loaded, const std::string& format) {
        loaded.image.metadata().format = format;
        return loaded;
    };
    if (options.raw)
        return named(readRaw(path, *options.raw), "raw");
    if (std::error_code ignored; fs::is_directory(path, ignored))
        return named(readDicom(path, options), "DICOM");
    InputFile file(leadingFile(path));
    const Codec& codec = recognise(file);
    return named(codec.read(file, options), codec.name);
}

/// Whether the first two axes span a plane, and the third has a length where it is needed.
bool isUsable(const Affine& affine, bool isVolume) {
    double area = 0;
    double depth = 0;
    double offset = 0;
    for (int row = 0; row < 3; ++row) {
        const auto& next = affine[(row + 1) % 3];
        area += std::abs(affine[row][0] * next[1] - affine[row][1] * next[0]);
        offset += affine[row][3];
        depth += std::abs(affine[row][2]);
    }
    return std::isfinite(area + depth + offset) && area > 0 && (depth > 0 || !isVolume);
}

/// What every image goes through, whatever its format.
void settle(LoadedImage& loaded, bool gray) {
    Image& image = loaded.image;
    if (gray && image.channels() > 1)
        image = toGray(image);
    Metadata& metadata = image.metadata();
    if (!std::isnormal(metadata.slope) || !std::isfinite(metadata.intercept))
        throw Error("the file's scale factor or offset is not a usable number");
    for (double& step : metadata.spacing)
        step = std::isnormal(step) ? std::abs(step) : 1;
    if (metadata.affine && !isUsable(*metadata.affine, image.extent().isVolume())) {
        metadata.affine.reset();
        loaded.notes.push_back("the file's orientation is not valid and is ignored");
    }
    const Turn turn = uprightTurn(metadata, Axis::Z);
    if (!image.extent().isVolume() && metadata.turn != turn) {
        metadata.turn = turn;
        image = turned(image, turn);
    }
}

} // namespace

LoadedImage readImage(const fs::path& path, const ReadOptions& options) {
    return aboutFile(path, [&] {
        const ReadStop scope(options.stop);
        LoadedImage loaded = readAnyFormat(path, options);
        checkFrame(options.frame, loaded.frames);
        if (loaded.frames > 1)
            loaded.notes.push_back(fmt::format("the data is 4-D; this is frame {} of 0 to {} (--frame picks "
                                               "another, and --frame all takes every one)",
                                               options.frame, loaded.frames - 1));
        settle(loaded, isGrayAsColour(loaded.image));
        return loaded;
    });
}

LoadedFrames readFrames(const fs::path& path, const ReadOptions& options) {
    return aboutFile(path, [&] {
        const ReadStop scope(options.stop);
        std::vector<LoadedImage> frames;
        frames.push_back(readAnyFormat(path, {0, options.raw}));
        const int count = frames[0].frames;
        const std::string format = frames[0].image.metadata().format;
        requireMemory(static_cast<double>(frames[0].image.bytes(0).size() * frames[0].image.storedChannels() +
                                          sizeof(LoadedImage)) *
                          (count - 1),
                      "reading every frame");
        if (count > 1 && format == "NIfTI") {
            InputFile file(leadingFile(path));
            frames = readNiftiFrames(file);
        }
        while (std::ssize(frames) < count)
            frames.push_back(readAnyFormat(path, {static_cast<int>(frames.size()), options.raw}));
        const bool gray = std::ranges::all_of(frames, isGrayAsColour, &LoadedImage::image);
        LoadedFrames all;
        for (LoadedImage& frame : frames) {
            frame.image.metadata().format = format;
            settle(frame, gray);
            all.images.push_back(std::move(frame.image));
        }
        all.notes = frames[0].notes;
        return all;
    });
}

void checkImageOutput(const fs::path& path, const Extent& extent, int channels, Overwrite overwrite) {
    checkWritable(path, overwrite);
    aboutFile(path, [&] { outputCodec(path, extent, channels); });
}

Notes writeImage(const fs::path& path, const Image& image, Overwrite overwrite) {
    return aboutFile(path, [&] {
        if (image.empty())
            throw Error("there is no image to write");
        OutputFile file(path, overwrite);
        const Codec& codec = outputCodec(path, image.extent(), image.channels());
        Notes notes = outputNotes(codec, image);
        const std::optional<Image> fitted = fitToFormat(image, codec.name, codec.means, notes);
        codec.write(file, fitted ? *fitted : image);
        file.commit();
        return notes;
    });
}

void checkFramesOutput(const fs::path& path) {
    if (const std::string name = lowerCaseName(path); !name.ends_with(".nii") && !name.ends_with(".nii.gz"))
        throw Error(path.string() + ": only NIfTI holds 4-D data; use .nii.gz or .nii");
}

Notes writeFrames(const fs::path& path, const std::vector<std::shared_ptr<const Image>>& frames,
                  Overwrite overwrite) {
    if (frames.size() <= 1)
        return writeImage(path, frames.empty() ? Image() : *frames[0], overwrite);
    checkFramesOutput(path);
    return aboutFile(path, [&] {
        OutputFile file(path, overwrite);
        const Codec& codec = outputCodec(path, frames[0]->extent(), frames[0]->channels());
        Notes notes;
        std::deque<Image> copies;
        writeNiftiFrames(file, fitFramesToFormat(frames, codec.name, codec.means, copies, notes),
                         lowerCaseName(path).ends_with(".gz"));
        file.commit();
        return notes;
    });
}

} // namespace lacuna

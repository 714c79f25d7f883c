#include <lacuna/io/image_file.h>

#include <lacuna/imaging/colour.h>
#include <lacuna/imaging/rearrange.h>
#include <lacuna/imaging/slices.h>
#include <lacuna/io/carried_notes.h>
#include <lacuna/io/formats/exif.h>
#include <lacuna/io/formats/table.h>
#include <lacuna/io/read_stop.h>
#include <lacuna/io/samples.h>
#include <lacuna/support/memory.h>
#include <lacuna/support/text.h>

#include <fmt/format.h>

#include <cmath>

namespace lacuna {
namespace {

namespace fs = std::filesystem;

/// The file that tells the format: of a pair, the header.
fs::path leadingFile(const fs::path& path) {
    const fs::path header = pairedFile(path, ".img", ".hdr");
    return header.empty() ? path : header;
}

void setFormat(Metadata& metadata, const std::string& format) {
    const auto codec = std::ranges::find(codecs(), format, &Codec::name);
    const bool picture = codec != codecs().end() && codec->mediaTypes.front().starts_with("image/") &&
                         !metadata.carried.has(Carried::Stack) && !metadata.carried.has(Carried::GeoTiff);
    takeDensityFromExif(metadata);
    metadata.format = format;
    metadata.content = format == "DICOM"                      ? Content::Scan
                       : metadata.carried.has(Carried::Table) ? Content::Table
                       : picture                              ? Content::Picture
                                                              : Content::Measurement;
}

LoadedImage named(LoadedImage loaded, const std::string& format) {
    setFormat(loaded.image.metadata(), format);
    return loaded;
}

LoadedImage readAnyFormat(const fs::path& path, const ReadOptions& options) {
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

std::string frameNote(const LoadedImage& loaded, int frame) {
    if (loaded.image.metadata().carried.has(Carried::Layers))
        return fmt::format("the segmentation has {} layers; a mask takes them all, and an image only the "
                           "first ({} picks another)",
                           loaded.frames, nameOf(Setting::Frame));
    const int channels = framesPerMoment(loaded.image.metadata());
    const std::string kind = channels == 1
                                 ? "the data is 4-D"
                                 : fmt::format("each of the stack's {} channels is a frame{}", channels,
                                               loaded.frames > channels ? " at each time point" : "");
    return fmt::format("{}; this is frame {} of 0 to {} ({} picks another, and {} takes every one)", kind,
                       frame, loaded.frames - 1, nameOf(Setting::Frame), nameOf(Setting::AllFrames));
}

bool isHeldAsStored(const Codec& codec, const Image& image) {
    return codec.write == writeTiff && tiffHoldsAsStored(image);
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
        loaded.notes.emplace_back("the file's orientation is not valid and is ignored");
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
            loaded.notes.push_back(frameNote(loaded, options.frame));
        settle(loaded, isGrayAsColour(loaded.image));
        return loaded;
    });
}

LoadedFrames readFrames(const fs::path& path, const ReadOptions& options) {
    return aboutFile(path, [&] {
        const ReadStop scope(options.stop);
        std::vector<LoadedImage> frames;
        ReadOptions next = options;
        next.frame = 0;
        frames.push_back(readAnyFormat(path, next));
        const int count = frames[0].frames;
        const std::string format = frames[0].image.metadata().format;
        // Each frame has its own metadata and notes, and is held more than once on its way.
        constexpr std::size_t frameOverhead = 4096;
        requireMemory(static_cast<double>(frames[0].image.bytes(0).size() * frames[0].image.storedChannels() +
                                          frameOverhead) *
                          (count - 1),
                      "reading every frame");
        const auto codec = std::ranges::find(codecs(), format, &Codec::name);
        if (count > 1 && format == "DICOM") {
            frames = readDicomFrames(path, next);
        } else if (count > 1 && codec != codecs().end() && codec->readFrames != nullptr) {
            InputFile file(leadingFile(path));
            frames = codec->readFrames(file);
        }
        for (next.frame = static_cast<int>(frames.size()); next.frame < count; ++next.frame)
            frames.push_back(readAnyFormat(path, next));
        const bool gray = std::ranges::all_of(frames, isGrayAsColour, &LoadedImage::image);
        LoadedFrames all;
        for (LoadedImage& frame : frames) {
            setFormat(frame.image.metadata(), format);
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
        const std::optional<Image> fitted = isHeldAsStored(codec, image)
                                                ? std::nullopt
                                                : fitToFormat(image, codec.name, codec.capabilities, notes);
        codec.write(file, fitted ? *fitted : image);
        file.commit();
        std::ranges::move(carriedNotes(image, codec.name), std::back_inserter(notes));
        return notes;
    });
}

Notes writeDicomFolder(const fs::path& folder, const Image& image, Overwrite overwrite) {
    return aboutFile(folder, [&] { return writeDicomSeries(folder, image, overwrite); });
}

void checkFramesOutput(const fs::path& path) {
    aboutFile(path, [&] { framesCodec(path); });
}

Notes writeFrames(const fs::path& path, const std::vector<std::shared_ptr<const Image>>& frames,
                  Overwrite overwrite) {
    if (frames.size() <= 1)
        return writeImage(path, frames.empty() ? Image() : *frames[0], overwrite);
    checkFramesOutput(path);
    return aboutFile(path, [&] {
        OutputFile file(path, overwrite);
        const Codec& codec = outputCodec(path, frames[0]->extent(), frames[0]->channels());
        Notes notes = outputNotes(codec, *frames[0]);
        std::ranges::move(carriedNotes(*frames[0], codec.name), std::back_inserter(notes));
        std::deque<Image> copies;
        Notes untrue;
        const bool asStored = isHeldAsStored(codec, *frames[0]);
        const std::vector<const Image*> fitted = fitFramesToFormat(
            frames, codec.name, asStored ? FormatCapabilities{Depth::AsStored} : codec.capabilities, copies,
            asStored ? untrue : notes);
        codec.writeFrames(file, fitted);
        file.commit();
        return notes;
    });
}

} // namespace lacuna

#include <lacuna/io/formats/voxels/voxels.h>

#include <lacuna/imaging/rearrange.h>
#include <lacuna/io/deflate.h>
#include <lacuna/io/samples.h>

#include <fmt/format.h>

#include <cmath>

namespace lacuna {
namespace {

constexpr std::int64_t mostFrames = 100'000'000;

struct Shape {
    Extent extent;
    int samplesPerPixel = 1;
    /// How many samples of one channel lie together.
    std::size_t channelRun = 1;
    int frames = 1;
    /// How many samples of one frame lie together.
    std::size_t frameRun = 1;
};

Shape shapeOf(std::vector<VoxelAxis> axes) {
    std::erase_if(axes, [](const VoxelAxis& axis) { return axis.role != Role::Space && axis.length == 1; });
    std::vector<std::int64_t> sides;
    for (const VoxelAxis& axis : axes) {
        if (axis.role == Role::Space)
            sides.push_back(axis.length);
    }
    if (sides.size() != 2 && sides.size() != 3)
        throw Error(
            fmt::format("the data has {} dimensions in space; it must have two or three", sides.size()));
    Shape shape{checkedExtent(sides[0], sides[1], sides.size() == 3 ? sides[2] : 1)};
    std::size_t run = 1;
    for (const VoxelAxis& axis : axes) {
        if (axis.role == Role::Frames) {
            if (axis.length < 1 || axis.length > mostFrames / shape.frames)
                throw Error(fmt::format("the header claims {} frames", axis.length));
            if (shape.frames > 1 && shape.frameRun != run)
                throw Error("the data has two lists of volumes, one within the other");
            shape.frames *= static_cast<int>(axis.length);
            shape.frameRun = run;
            continue;
        }
        if (axis.role == Role::Colour) {
            if (shape.samplesPerPixel > 1 || (axis.length != 3 && axis.length != 4))
                throw Error("the data's colours are not RGB or RGBA");
            shape.samplesPerPixel = static_cast<int>(axis.length);
            shape.channelRun = run;
        }
        run *= axis.length;
    }
    if (shape.frames == 1)
        shape.frameRun = run;
    return shape;
}

/// The image's samples in one piece. Its channels lie one after another.
std::span<std::byte> allBytes(Image& image) {
    return {image.bytes(0).data(), image.bytes(0).size() * image.storedChannels()};
}

/// `image` has been filled in the file's order.
void sortChannels(Image& image, const Shape& shape) {
    if (shape.samplesPerPixel == 1 || shape.channelRun == shape.extent.count())
        return;
    const std::vector<std::byte> mixed(allBytes(image).begin(), allBytes(image).end());
    const auto run = static_cast<std::ptrdiff_t>(shape.channelRun);
    const Extent runs = {static_cast<int>(shape.extent.count() / run), static_cast<int>(run)};
    for (int channel = 0; channel < shape.samplesPerPixel; ++channel)
        copyAlong(mixed.data(), {runs, channel * run, {run * shape.samplesPerPixel, 1, 0}},
                  image.bytes(channel).data(), {runs, 0, {run, 1, 0}}, sampleSize(image.type()));
}

} // namespace

std::vector<LoadedImage> readVoxels(InputFile& header, const VoxelFile& voxels, std::optional<int> frame) {
    const VoxelStore& store = voxels.store;
    const Shape shape = shapeOf(voxels.axes);
    checkFrame(frame.value_or(0), shape.frames);
    const std::uint64_t frameSize = shape.extent.count() * shape.samplesPerPixel * sampleSize(store.type);
    VoxelStream stream(header, store, frameSize * shape.frames);

    const int first = frame.value_or(0);
    const int count = frame ? 1 : shape.frames;
    std::vector<LoadedImage> frames;
    while (std::ssize(frames) < count)
        frames.push_back(
            {imageForPixels(shape.extent, store.type, shape.samplesPerPixel), voxels.notes, shape.frames});
    const std::uint64_t run = shape.frameRun * sampleSize(store.type);
    for (std::uint64_t done = 0; done < frameSize; done += run) {
        stream.skip(first * run);
        for (LoadedImage& loaded : frames)
            stream.read(allBytes(loaded.image).subspan(done, run));
        stream.skip((shape.frames - first - count) * run);
    }
    for (LoadedImage& loaded : frames) {
        if (store.encoding != Encoding::Text)
            convertByteOrder(allBytes(loaded.image), store.type, store.order);
        sortChannels(loaded.image, shape);
        Metadata& metadata = loaded.image.metadata() = voxels.metadata;
        metadata.indexedXFirst = shape.extent.isVolume();
        if (shape.frames == 1)
            metadata.timeStep = 0;
        if (shape.extent.isVolume() && !metadata.affine)
            loaded.notes.emplace_back("the file gives no orientation, so left and right are not known");
    }
    return frames;
}

double secondsPerFrame(const Metadata& metadata) {
    if (metadata.timeStep > 0 || !metadata.nifti)
        return metadata.timeStep;
    // NIfTI's units of time are 8 for seconds, 16 for milliseconds and 24 for microseconds.
    const int unit = metadata.nifti->units >> 3 & 7;
    const double step = metadata.nifti->frameSteps[0];
    return unit <= 3 && std::isnormal(step) ? std::abs(step) / std::pow(1000, std::max(unit - 1, 0)) : 0;
}

StoredFrames::StoredFrames(const std::vector<const Image*>& shown) {
    for (const Image* frame : shown) {
        std::optional<Image> copy = unturned(*frame);
        frames_.push_back(copy ? &copies_.emplace_back(std::move(*copy)) : frame);
    }
}

void StoredFrames::write(OutputFile& file, std::endian order, bool compress, std::string_view head,
                         std::string_view tail) const {
    const std::size_t voxels = first().extent().count();
    const std::size_t perPiece = deflatePieceSize / pixelSize(first());
    const std::size_t perFrame = (voxels + perPiece - 1) / perPiece;
    const std::size_t pieces = perFrame * frames_.size();
    const auto piece = [&](std::size_t number) {
        const Image& image = *frames_[number / perFrame];
        const std::size_t start = number % perFrame * perPiece;
        std::vector<std::byte> bytes(std::min(perPiece, voxels - start) * pixelSize(image));
        fetchPixels(image, start, bytes);
        convertByteOrder(bytes, image.type(), order);
        const auto before = std::as_bytes(std::span(number == 0 ? head : ""));
        const auto after = std::as_bytes(std::span(number + 1 == pieces ? tail : ""));
        bytes.insert(bytes.begin(), before.begin(), before.end());
        bytes.insert(bytes.end(), after.begin(), after.end());
        return bytes;
    };
    if (compress)
        return deflatePieces(Wrapping::Gzip, pieces, piece,
                             [&](std::span<const std::byte> bytes) { file.write(bytes); });
    for (std::size_t number = 0; number < pieces; ++number)
        file.write(piece(number));
}

} // namespace lacuna

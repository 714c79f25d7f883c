#include <lacuna/io/formats/formats.h>
#include <lacuna/io/samples.h>

#include <fmt/format.h>

namespace lacuna {
namespace {

namespace fs = std::filesystem;

/// With no header, the size is the only check on the layout, so it has to be exact.
[[noreturn]] void throwMisfit(const Extent& extent, SampleType type, const std::string& found) {
    throw Error(fmt::format("{} samples of {} take {} bytes, but the file has {}", toString(extent),
                            toString(type), extent.count() * sampleSize(type), found));
}

Image readSamples(const fs::path& path, const Extent& extent, const RawLayout& layout) {
    const std::uint64_t needed = extent.count() * sampleSize(layout.type);
    InputFile file(path, needed);
    if (!file.isCompressed() && file.size() != needed)
        throwMisfit(extent, layout.type, std::to_string(file.size()));
    file.expect(needed);
    Image image(extent, layout.type);
    if (const std::size_t found = file.readSome(image.bytes(0)); found != needed)
        throwMisfit(extent, layout.type, std::to_string(found));
    if (file.next() >= 0)
        throwMisfit(extent, layout.type, "more");
    convertByteOrder(image.bytes(0), layout.type, layout.byteOrder);
    return image;
}

Image readSliceFiles(const fs::path& folder, const Extent& extent, const RawLayout& layout) {
    const std::vector<fs::path> paths = filesIn(folder);
    if (paths.empty() || (extent.isVolume() && std::ssize(paths) != extent.depth))
        throw Error(fmt::format("the folder holds {} files, but each of {} slices needs one", paths.size(),
                                extent.depth));
    const Extent whole = checkedExtent(extent.width, extent.height, std::ssize(paths));
    Image volume;
    for (std::size_t z = 0; z < paths.size(); ++z) {
        const Image slice = aboutFile(paths[z].filename(), [&] {
            return readSamples(paths[z], {extent.width, extent.height}, layout);
        });
        if (z == 0)
            volume = Image(whole, layout.type);
        std::ranges::copy(slice.bytes(0), &volume.bytes(0)[z * slice.bytes(0).size()]);
    }
    return volume;
}

} // namespace

LoadedImage readRaw(const fs::path& path, const RawLayout& layout) {
    const Extent extent = checkedExtent(layout.extent.width, layout.extent.height, layout.extent.depth);
    std::error_code ignored;
    return {(fs::is_directory(path, ignored) ? readSliceFiles : readSamples)(path, extent, layout)};
}

} // namespace lacuna

#include <lacuna/io/formats.h>
#include <lacuna/io/samples.h>

#include <fmt/core.h>

namespace lacuna {

LoadedImage readRaw(const std::filesystem::path& path, const RawLayout& layout) {
    const Extent extent = checkedExtent(layout.extent.width, layout.extent.height, layout.extent.depth);
    const std::uint64_t needed = extent.count() * sampleSize(layout.type);
    InputFile file(path, needed);
    // With no header, the size is the only check on the layout, so it has to be exact.
    const auto misfit = [&](const std::string& found) {
        return Error(fmt::format("{} samples of {} take {} bytes, but the file has {}", toString(extent),
                                 toString(layout.type), needed, found));
    };
    if (!file.isCompressed() && file.size() != needed)
        throw misfit(std::to_string(file.size()));
    file.expect(needed);
    Image image(extent, layout.type);
    if (const std::size_t found = file.readSome(image.bytes(0)); found != needed)
        throw misfit(std::to_string(found));
    if (file.next() >= 0)
        throw misfit("more");
    convertByteOrder(image.bytes(0), layout.type, layout.byteOrder);
    return {std::move(image)};
}

} // namespace lacuna

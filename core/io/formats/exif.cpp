#include <lacuna/io/formats/exif.h>

#include <lacuna/imaging/rearrange.h>
#include <lacuna/io/samples.h>

#include <fmt/core.h>

namespace lacuna {

int exifOrientation(std::string_view block) {
    constexpr std::uint16_t orientationTag = 0x112;
    constexpr std::uint16_t longType = 4;
    const std::endian order = block.starts_with("MM") ? std::endian::big : std::endian::little;
    const std::size_t directory = numberAt<std::uint32_t>(block, 4, order);
    for (std::size_t i = 0; i < numberAt<std::uint16_t>(block, directory, order); ++i) {
        const std::size_t entry = directory + 2 + 12 * i;
        if (numberAt<std::uint16_t>(block, entry, order) != orientationTag)
            continue;
        return numberAt<std::uint16_t>(block, entry + 2, order) == longType
                   ? numberAt<std::int32_t>(block, entry + 8, order)
                   : numberAt<std::uint16_t>(block, entry + 8, order);
    }
    return 1;
}

void applyOrientation(LoadedImage& loaded, int orientation) {
    if (orientation < 2 || orientation > 8)
        return;
    const int corner = (orientation - 1) % 4;
    loaded.image = turned(loaded.image, {orientation > 4, corner == 1 || corner == 2, corner >= 2});
    loaded.notes.push_back(fmt::format("turned upright as its orientation tag ({}) asks", orientation));
}

} // namespace lacuna

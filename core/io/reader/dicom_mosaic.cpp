#include <lacuna/imaging/rearrange.h>
#include <lacuna/io/input_file.h>
#include <lacuna/io/reader/dicom_values.h>
#include <lacuna/io/samples.h>
#include <lacuna/support/text.h>

#include <cmath>

// Siemens and United Imaging tile the slices of a volume, row by row, in one picture.

namespace lacuna {
namespace {

using gdcm::DataSet;

/// A private element lies in the block that its creator has reserved, which is the first if no name is left.
gdcm::Tag privateTag(const DataSet& set, std::uint16_t group, std::string_view creator, int element) {
    constexpr std::uint16_t firstBlock = 0x10;
    for (std::uint16_t block = firstBlock; block <= 0xff; ++block) {
        if (elementBytes(set, {group, block}).starts_with(creator))
            return gdcm::Tag(group, block << 8 | element);
    }
    return set.FindDataElement(gdcm::Tag(group, firstBlock)) ? gdcm::Tag(UINT32_MAX)
                                                             : gdcm::Tag(group, firstBlock << 8 | element);
}

std::string_view privateBytes(const DataSet& set, std::uint16_t group, std::string_view creator,
                              int element) {
    return elementBytes(set, privateTag(set, group, creator, element));
}

/// The first `count` numbers of a field in Siemens's CSA header, or none. GDCM's parser aborts on the headers
/// that some anonymisers leave.
std::vector<double> csaNumbers(std::string_view csa, const std::string& name, std::size_t count) {
    constexpr std::size_t fieldHeadSize = 84;
    constexpr std::size_t itemHeadSize = 16;
    std::size_t at = csa.find(name + '\0');
    if (at == std::string_view::npos)
        return {};
    std::vector<double> numbers;
    for (at += fieldHeadSize; numbers.size() < count && at + itemHeadSize < csa.size();) {
        const std::size_t size = numberAt<std::uint32_t>(csa, at + 4);
        const std::string_view text = csa.substr(at + itemHeadSize, size);
        const std::optional<double> number = parseNumber(trimmed(text.substr(0, text.find('\0'))));
        if (!number)
            break;
        numbers.push_back(*number);
        at += itemHeadSize + (size + 3) / 4 * 4;
    }
    return numbers.size() == count ? numbers : std::vector<double>();
}

} // namespace

void splitMosaic(const DataSet& set, DicomHeader& header) {
    const std::string_view csa = privateBytes(set, 0x29, "SIEMENS CSA HEADER", 0x10);
    const std::vector<double> inCsa = csaNumbers(csa, "NumberOfImagesInMosaic", 1);
    const double count = !inCsa.empty()
                             ? inCsa[0]
                             : numberAt<std::uint16_t>(privateBytes(set, 0x19, "SIEMENS MR HEADER", 0x0a), 0,
                                                       std::endian::native);
    const int side = count >= 1 && count <= UINT16_MAX ? static_cast<int>(std::ceil(std::sqrt(count))) : 0;
    const Extent whole = header.extent;
    if (side == 0 || whole.isVolume() || whole.width % side != 0 || whole.height % side != 0) {
        header.notes.push_back(
            "this is a mosaic, but it does not say how many tiles it has, so they stay one picture");
        return;
    }
    header.tile = {whole.width / side, whole.height / side};
    DicomFrame frame = header.frames[0];
    header.frames.assign(static_cast<std::size_t>(count), frame);
    if (!frame.position || !frame.directions)
        return;

    // The position is that of a picture as large as the mosaic, with the first slice in its middle.
    const auto [across, down] = *frame.directions;
    const std::array<double, 2> spacing = frame.spacing.value_or(std::array{1.0, 1.0});
    const Vector3 corner =
        plus(plus(*frame.position, spacing[0] * (whole.width - header.tile->width) / 2, across),
             spacing[1] * (whole.height - header.tile->height) / 2, down);
    const Vector3 normal = cross(across, down);
    const std::vector<double> given = csaNumbers(csa, "SliceNormalVector", 3);
    if (given.empty() && count > 1)
        header.notes.push_back(
            "the mosaic does not say which way its slices run; check that they are not mirrored");
    const double step = std::abs(frame.thickness) *
                        (!given.empty() && dot(normal, {given[0], given[1], given[2]}) < 0 ? -1 : 1);
    for (std::size_t i = 0; i < header.frames.size(); ++i)
        header.frames[i].position = plus(corner, static_cast<double>(i) * step, normal);
}

void splitGrid(const DataSet& set, DicomHeader& header) {
    const auto tagOf = [&](int element) { return privateTag(set, 0x65, "Image Private Header", element); };
    if (!textOf(set, {0x8, 0x70}).starts_with("UIH") || header.extent.isVolume())
        return;
    const std::vector<DataSet> tiles = itemsOf(set, tagOf(0x51));
    const std::vector<double> claimed = numbersOf(set, tagOf(0x50));
    const int count = static_cast<int>(tiles.size());
    if (count < 2 && textOf(set, {0x8, 0x8}).find("VFRAME") == std::string::npos)
        return;
    const int across = std::max(static_cast<int>(std::ceil(std::sqrt(count))), 1);
    const int down = (count + across - 1) / across;
    if (count == 0 || (!claimed.empty() && claimed[0] != count) || header.extent.width % across != 0 ||
        header.extent.height % down != 0) {
        header.notes.push_back(
            "this is a grid of slices, but it does not say where they lie, so they stay one picture");
        return;
    }
    header.tile = {header.extent.width / across, header.extent.height / down};
    header.frames.resize(count, header.frames[0]);
    const auto vectorAt = [](const std::vector<double>& numbers,
                             std::size_t first) -> std::optional<Vector3> {
        if (numbers.size() < first + 3 ||
            !std::isfinite(numbers[first] + numbers[first + 1] + numbers[first + 2]))
            return std::nullopt;
        return Vector3{numbers[first], numbers[first + 1], numbers[first + 2]};
    };
    for (int tile = 0; tile < count; ++tile) {
        const std::vector<double> directions = numbersOf(tiles[tile], {0x20, 0x37});
        header.frames[tile].position = vectorAt(numbersOf(tiles[tile], {0x20, 0x32}), 0);
        if (vectorAt(directions, 0) && vectorAt(directions, 3))
            header.frames[tile].directions = {*vectorAt(directions, 0), *vectorAt(directions, 3)};
    }
}

Image stackTiles(const Image& mosaic, const Extent& tile, int count) {
    Image volume({tile.width, tile.height, count}, mosaic.type(), mosaic.channels());
    const int side = mosaic.width() / tile.width;
    for (int z = 0; z < count; ++z) {
        Walk from = plainWalk(mosaic.extent());
        from.extent = tile;
        from.first = static_cast<std::ptrdiff_t>(mosaic.index(z % side * tile.width, z / side * tile.height));
        Walk to = plainWalk(tile);
        to.first = static_cast<std::ptrdiff_t>(volume.index(0, 0, z));
        for (int channel = 0; channel < mosaic.channels(); ++channel)
            copyAlong(mosaic.bytes(channel).data(), from, volume.bytes(channel).data(), to,
                      sampleSize(mosaic.type()));
    }
    return volume;
}

} // namespace lacuna

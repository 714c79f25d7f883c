#include <lacuna/imaging/carried.h>

#include <array>

namespace lacuna {
namespace {

/// Programs for release 1.1 know the blocks by these.
constexpr std::array<const char*, Carried::BlockCount> names{
    "exif",     "xmp",          "texts",         "palette",           "png-gAMA",
    "png-cHRM", "png-sRGB",     "png-cICP",      "geotiff",           "lookup-tables",
    "stack",    "ome",          "nifti-meaning", "nifti-description", "mgh",
    "dicom",    "dicom-slices", "matlab-name",   "matlab-others",     "layers",
    "table"};

} // namespace

std::string_view Carried::get(Block block) const {
    const auto entry = find(names.at(block));
    return entry != end() ? std::string_view(entry->second) : std::string_view();
}

void Carried::set(Block block, std::string_view bytes) {
    if (!bytes.empty())
        own()[names.at(block)] = bytes;
    else if (contains(names.at(block)))
        own().erase(names.at(block));
}

void Carried::setIfAbsent(Block block, std::string_view bytes) {
    if (!has(block))
        set(block, bytes);
}

void Carried::append(Block block, std::string_view bytes) {
    own()[names.at(block)] += bytes;
}

} // namespace lacuna

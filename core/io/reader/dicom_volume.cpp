#include <lacuna/io/reader/dicom_volume.h>

#include <lacuna/io/formats/dicom/attributes.h>
#include <lacuna/io/formats/voxels/place.h>
#include <lacuna/io/input_file.h>
#include <lacuna/io/samples.h>

#include <fmt/format.h>

#include <cmath>
#include <map>

namespace lacuna {
namespace {

void place(const Slices& slices, LoadedImage& loaded) {
    const DicomFrame& first = slices[0].frame();
    Metadata& metadata = loaded.image.metadata();
    Vector3 step = plus({}, metadata.spacing[2], normalOf(first));
    if (slices.back().height - slices[0].height > samePlace) {
        step = plus({}, 1.0 / static_cast<double>(slices.size() - 1),
                    plus(*slices.back().frame().position, -1, *first.position));
        metadata.spacing[2] = lengthOf(step);
        double worst = 0;
        for (std::size_t z = 0; z < slices.size(); ++z) {
            const Vector3 miss =
                plus(plus(*first.position, static_cast<double>(z), step), -1, *slices[z].frame().position);
            worst = std::max(worst, lengthOf(miss));
        }
        if (worst > 0.05 * metadata.spacing[2])
            loaded.notes.push_back(fmt::format("the slices are not evenly spaced, so some may be missing; "
                                               "positions are off by up to {:.3g} mm",
                                               worst));
    } else if (slices.size() > 1) {
        loaded.notes.push_back("the pictures share one position, and are stacked by their numbers");
    }
    const auto& [across, down] = *first.directions;
    metadata.affine = otherBodyAxes(affineOf(
        {plus({}, metadata.spacing[0], across), plus({}, metadata.spacing[1], down), step}, *first.position));
}

void copySlice(Image& source, const Slice& slice, bool asRealValues, Image& volume, int z) {
    const std::size_t count = volume.index(0, 0, 1);
    if (asRealValues) {
        std::vector<double> values(count);
        source.metadata().slope = slice.frame().slope;
        source.metadata().intercept = slice.frame().intercept;
        source.read(0, slice.number * count, values);
        volume.write(0, z * count, values);
        return;
    }
    const std::size_t size = count * sampleSize(volume.type());
    for (int channel = 0; channel < volume.channels(); ++channel)
        std::ranges::copy(source.bytes(channel).subspan(slice.number * size, size),
                          &volume.bytes(channel)[z * size]);
}

Image stack(const Slices& slices, bool namesFiles) {
    const DicomHeader& lead = *slices[0].file;
    const DicomFrame& first = slices[0].frame();
    const Extent each = lead.tile.value_or(lead.extent);
    const Extent extent = checkedExtent(each.width, each.height, std::ssize(slices));
    const bool scalesDiffer = std::ranges::any_of(slices, [&](const Slice& slice) {
        return slice.frame().slope != first.slope || slice.frame().intercept != first.intercept;
    });
    std::map<const DicomHeader*, std::vector<int>> slicesOfFile;
    for (int z = 0; z < extent.depth; ++z)
        slicesOfFile[slices[z].file].push_back(z);

    Image volume;
    for (const auto& entry : slicesOfFile) {
        const DicomHeader& file = *entry.first;
        const auto read = [&] { return readDicomPixels(file); };
        Image source = namesFiles ? aboutFile(file.path.filename(), read) : read();
        const bool asRealValues = scalesDiffer && source.channels() == 1;
        const SampleType type = asRealValues ? SampleType::Float64 : source.type();
        if (volume.empty())
            volume = Image(extent, type, source.channels());
        if (source.width() != extent.width || source.height() != extent.height || type != volume.type() ||
            source.channels() != volume.channels() || file.lowIsWhite != lead.lowIsWhite)
            throw Error(fmt::format("the slices do not form a volume: {} differs from others in size or type",
                                    file.path.filename().string()));
        for (const int z : entry.second)
            copySlice(source, slices[z], asRealValues, volume, z);
    }
    Metadata& metadata = volume.metadata();
    if (!scalesDiffer && volume.channels() == 1) {
        metadata.slope = first.slope;
        metadata.intercept = first.intercept;
    }
    metadata.lowIsWhite = lead.lowIsWhite;
    const std::array<double, 2> spacing = first.spacing.value_or(std::array{1.0, first.aspect});
    metadata.spacing = {spacing[0], spacing[1], std::abs(first.thickness)};
    metadata.spacingInMillimetres = first.spacing.has_value();
    return volume;
}

std::optional<Range> realPadding(const Slice& slice) {
    if (!slice.file->padding)
        return std::nullopt;
    const DicomFrame& frame = slice.frame();
    const double first = slice.file->padding->low * frame.slope + frame.intercept;
    const double second = slice.file->padding->high * frame.slope + frame.intercept;
    return Range{std::min(first, second), std::max(first, second)};
}

void setPadding(const Slices& slices, LoadedImage& loaded) {
    std::optional<Range> padding;
    for (const Slice& slice : slices) {
        const std::optional<Range> own = realPadding(slice);
        if (padding && own && own != padding) {
            loaded.notes.push_back("the slices' padding values differ, so padding is taken as data");
            return;
        }
        padding = own ? own : padding;
    }
    if (loaded.image.channels() == 1)
        loaded.image.metadata().padding = padding;
}

void carry(const Slices& slices, Metadata& metadata) {
    metadata.carried.set(Carried::Dicom, slices[0].file->carried);
    for (const Slice& slice : slices) {
        const DicomFrame& frame = slice.frame();
        metadata.carried.append(Carried::DicomSlices, bytesOf(SliceRecord{frame.position.value_or(Vector3()),
                                                                          frame.slope, frame.intercept},
                                                              std::endian::native));
    }
}

} // namespace

Vector3 normalOf(const DicomFrame& frame) {
    return cross((*frame.directions)[0], (*frame.directions)[1]);
}

LoadedImage readVolume(const Slices& slices, bool isStack, bool namesFiles) {
    LoadedImage loaded{stack(slices, namesFiles), slices[0].file->notes};
    if (isStack)
        place(slices, loaded);
    setPadding(slices, loaded);
    carry(slices, loaded.image.metadata());
    return loaded;
}

} // namespace lacuna

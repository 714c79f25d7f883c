#include <lacuna/io/input_file.h>
#include <lacuna/io/reader/decoders.h>
#include <lacuna/io/reader/dicom_file.h>
#include <lacuna/io/samples.h>

#include <fmt/core.h>

#include <cmath>
#include <map>
#include <set>

namespace lacuna {
namespace {

namespace fs = std::filesystem;

/// Positions closer than this many millimetres are the same.
constexpr double samePlace = 1e-3;

struct Slice {
    const DicomHeader* file = nullptr;
    int number = 0;
    /// The position along the normal.
    double height = 0;

    const DicomFrame& frame() const { return file->frames[number]; }
};
using Slices = std::vector<Slice>;

bool looksLikeDicom(const fs::path& path) {
    const std::string head = InputFile(path).text(132);
    return (head.size() == 132 && head.ends_with("DICM")) || head.starts_with(std::string("\x08\0", 2)) ||
           lowerCaseName(path).ends_with(".dcm");
}

std::vector<DicomHeader> readFolder(const fs::path& folder, Notes& notes) {
    const std::vector<fs::path> paths = filesIn(folder);
    std::vector<DicomHeader> files;
    std::set<std::string> series;
    for (const fs::path& path : paths) {
        DicomHeader header = aboutFile(
            path.filename(), [&] { return looksLikeDicom(path) ? readDicomHeader(path) : DicomHeader(); });
        if (header.frames.empty())
            continue;
        series.insert(header.series);
        files.push_back(std::move(header));
    }
    if (files.empty())
        throw Error("the folder holds no DICOM images (its subfolders are not searched)");
    if (series.size() > 1)
        throw Error(
            fmt::format("the folder holds {} DICOM series; put each in a folder of its own", series.size()));
    if (files.size() < paths.size())
        notes.push_back(fmt::format("{} of {} files are not DICOM images and were left out",
                                    paths.size() - files.size(), paths.size()));
    return files;
}

Vector3 normalOf(const DicomFrame& frame) {
    return cross((*frame.directions)[0], (*frame.directions)[1]);
}

bool arePlaced(const Slices& slices) {
    return std::ranges::all_of(
        slices, [](const Slice& slice) { return slice.frame().position && slice.frame().directions; });
}

bool areParallel(const Slices& slices) {
    const std::array<Vector3, 2>& first = *slices[0].frame().directions;
    return std::ranges::all_of(slices, [&](const Slice& slice) {
        const Vector3 across = plus((*slice.frame().directions)[0], -1, first[0]);
        const Vector3 down = plus((*slice.frame().directions)[1], -1, first[1]);
        return dot(across, across) + dot(down, down) < 1e-5;
    });
}

/// Sorts by position and splits slices that share their places, such as echoes or time points, into volumes.
std::vector<Slices> sortIntoVolumes(Slices slices) {
    const Vector3 normal = normalOf(slices[0].frame());
    for (Slice& slice : slices)
        slice.height = dot(*slice.frame().position, normal);
    std::map<double, Slices> places;
    for (const Slice& slice : slices) {
        const auto near = places.lower_bound(slice.height - samePlace);
        places[near != places.end() && near->first <= slice.height + samePlace ? near->first : slice.height]
            .push_back(slice);
    }
    // Pictures of one place are a film.
    if (places.size() == 1)
        return {slices};
    std::vector<Slices> volumes(places.begin()->second.size());
    for (const auto& place : places) {
        if (place.second.size() != volumes.size())
            throw Error("the slices do not form a volume: some positions have more pictures than others");
        for (std::size_t i = 0; i < volumes.size(); ++i)
            volumes[i].push_back(place.second[i]);
    }
    return volumes;
}

void place(const Slices& slices, LoadedImage& loaded) {
    const DicomFrame& first = slices[0].frame();
    Metadata& metadata = loaded.image.metadata();
    Vector3 step = plus({}, metadata.spacing[2], normalOf(first));
    if (slices.back().height - slices[0].height > samePlace) {
        step = plus({}, 1.0 / static_cast<double>(slices.size() - 1),
                    plus(*slices.back().frame().position, -1, *first.position));
        metadata.spacing[2] = std::sqrt(dot(step, step));
        double worst = 0;
        for (std::size_t z = 0; z < slices.size(); ++z) {
            const Vector3 miss =
                plus(plus(*first.position, static_cast<double>(z), step), -1, *slices[z].frame().position);
            worst = std::max(worst, std::sqrt(dot(miss, miss)));
        }
        if (worst > 0.05 * metadata.spacing[2])
            loaded.notes.push_back(fmt::format("the slices are not evenly spaced, so some may be missing; "
                                               "positions are off by up to {:.3g} mm",
                                               worst));
    } else if (slices.size() > 1) {
        loaded.notes.push_back("the pictures share one position, and are stacked by their numbers");
    }
    Affine& affine = metadata.affine.emplace();
    for (int row = 0; row < 3; ++row) {
        // DICOM's first two axes point left and posterior.
        const double sign = row < 2 ? -1 : 1;
        affine[row] = {sign * (*first.directions)[0][row] * metadata.spacing[0],
                       sign * (*first.directions)[1][row] * metadata.spacing[1], sign * step[row],
                       sign * (*first.position)[row]};
    }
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
    const Extent extent = checkedExtent(lead.extent.width, lead.extent.height, std::ssize(slices));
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
    const std::array<double, 2> spacing = first.spacing.value_or(std::array{1.0, 1.0});
    metadata.spacing = {spacing[0], spacing[1], std::abs(first.thickness)};
    metadata.spacingInMillimetres = first.spacing.has_value();
    return volume;
}

} // namespace

LoadedImage decodeDicom(const fs::path& path, int frame) {
    LoadedImage loaded;
    const bool isFolder = fs::is_directory(path);
    std::vector<DicomHeader> files =
        isFolder ? readFolder(path, loaded.notes) : std::vector{readDicomHeader(path)};
    std::ranges::stable_sort(files, {}, &DicomHeader::instance);
    Slices slices;
    for (const DicomHeader& file : files) {
        for (int number = 0; number < std::ssize(file.frames); ++number)
            slices.push_back({&file, number});
    }
    if (slices.empty())
        throw Error("the DICOM file holds no image, or ends before it");
    loaded.notes.insert(loaded.notes.end(), files[0].notes.begin(), files[0].notes.end());

    const bool isStack = arePlaced(slices) && areParallel(slices);
    if (!isStack && slices.size() > 1 && (isFolder || arePlaced(slices)))
        loaded.notes.push_back(fmt::format("the pictures {}, and are stacked by their numbers",
                                           arePlaced(slices) ? "are not parallel" : "have no positions"));
    const std::vector<Slices> volumes = isStack ? sortIntoVolumes(slices) : std::vector<Slices>{slices};
    checkFrame(frame, std::ssize(volumes));
    loaded.frames = static_cast<int>(volumes.size());
    loaded.image = stack(volumes[frame], isFolder);
    if (const double time = slices[0].frame().timeStep; loaded.frames > 1 && std::isnormal(time))
        loaded.image.metadata().timeStep = std::abs(time) / 1000;
    if (isStack)
        place(volumes[frame], loaded);
    return loaded;
}

} // namespace lacuna

#include <lacuna/io/input_file.h>
#include <lacuna/io/reader/decoders.h>
#include <lacuna/io/reader/dicom_volume.h>
#include <lacuna/io/samples.h>

#include <fmt/core.h>

#include <cmath>
#include <map>
#include <set>

namespace lacuna {
namespace {

namespace fs = std::filesystem;

Slices slicesOf(std::span<const DicomHeader> files) {
    Slices slices;
    for (const DicomHeader& file : files) {
        for (int number = 0; number < std::ssize(file.frames); ++number)
            slices.push_back({&file, number});
    }
    return slices;
}

bool looksLikeDicom(const fs::path& path) {
    const std::string head = InputFile(path).text(132);
    return (head.size() == 132 && head.ends_with("DICM")) || head.starts_with(std::string("\x08\0", 2)) ||
           lowerCaseName(path).ends_with(".dcm");
}

std::vector<DicomHeader> readFolder(const fs::path& folder, bool patientDetails, Notes& notes) {
    const std::vector<fs::path> paths = filesIn(folder);
    std::vector<DicomHeader> files;
    std::set<std::string> series;
    for (const fs::path& path : paths) {
        DicomHeader header = aboutFile(path.filename(), [&] {
            return looksLikeDicom(path) ? readDicomHeader(path, patientDetails) : DicomHeader();
        });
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

/// Each mosaic is a whole volume, even where the scanner has followed the head from one to the next.
std::vector<Slices> volumesOfMosaics(const std::vector<DicomHeader>& files) {
    std::vector<Slices> volumes;
    for (const DicomHeader& file : files) {
        if (file.tile != files[0].tile || file.frames.size() != files[0].frames.size())
            throw Error(fmt::format("the mosaics do not form a series: {} differs from others in size",
                                    file.path.filename().string()));
        Slices& slices = volumes.emplace_back(slicesOf({&file, 1}));
        if (arePlaced(slices))
            slices = sortIntoVolumes(slices).at(0);
    }
    return volumes;
}

/// One frame, or without a number all of them.
void decode(const Request& request, std::optional<int> frame, const std::function<void(LoadedImage&)>& use) {
    Notes notes;
    const bool isFolder = fs::is_directory(request.path);
    std::vector<DicomHeader> files = isFolder
                                         ? readFolder(request.path, request.patientDetails, notes)
                                         : std::vector{readDicomHeader(request.path, request.patientDetails)};
    std::ranges::stable_sort(files, {}, &DicomHeader::instance);
    const bool areMosaics = files[0].tile.has_value();
    const Slices slices = slicesOf(std::span(files).first(areMosaics ? 1 : files.size()));
    if (slices.empty())
        throw Error("the DICOM file holds no image, or ends before it");

    const bool isStack = arePlaced(slices) && areParallel(slices);
    if (!isStack && slices.size() > 1 && (isFolder || arePlaced(slices)))
        notes.push_back(fmt::format("the pictures {}, and are stacked by their numbers",
                                    arePlaced(slices) ? "are not parallel" : "have no positions"));
    const std::vector<Slices> volumes = areMosaics ? volumesOfMosaics(files)
                                        : isStack  ? sortIntoVolumes(slices)
                                                   : std::vector<Slices>{slices};
    checkFrame(frame.value_or(0), std::ssize(volumes));
    for (const Slices& volume : std::span(volumes).subspan(frame.value_or(0), frame ? 1 : volumes.size())) {
        LoadedImage loaded = readVolume(volume, isStack && arePlaced(volume), isFolder);
        loaded.notes.insert(loaded.notes.begin(), notes.begin(), notes.end());
        loaded.frames = static_cast<int>(volumes.size());
        if (const double time = slices[0].frame().timeStep; loaded.frames > 1 && std::isnormal(time))
            loaded.image.metadata().timeStep = std::abs(time) / 1000;
        use(loaded);
    }
}

} // namespace

LoadedImage decodeDicom(const Request& request) {
    LoadedImage result;
    decode(request, request.frame, [&](LoadedImage& loaded) { result = std::move(loaded); });
    return result;
}

void decodeDicomFrames(const Request& request, const std::function<void(LoadedImage&)>& use) {
    decode(request, std::nullopt, use);
}

} // namespace lacuna

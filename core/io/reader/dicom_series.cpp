#include <lacuna/io/input_file.h>
#include <lacuna/io/reader/decoders.h>
#include <lacuna/io/reader/dicom_volume.h>
#include <lacuna/io/samples.h>

#include <fmt/format.h>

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

/// Makes volumes of the pictures of each place, of which there are equally many. A label counts if every
/// place has the same values of it, which is not so for a time that runs on from slice to slice. Pictures
/// with the same labels go by their instance numbers.
std::vector<Slices> volumesOf(const std::vector<Slices>& places) {
    using Key = std::vector<double>;
    const auto valuesOf = [](const Slices& place, std::size_t label) {
        std::multiset<double> values;
        for (const Slice& slice : place)
            values.insert(slice.frame().labels[label]);
        return values;
    };
    std::vector<bool> counts;
    for (std::size_t label = 0; label < places[0][0].frame().labels.size(); ++label)
        counts.push_back(
            std::ranges::all_of(places, [&, first = valuesOf(places[0], label)](const Slices& place) {
                return valuesOf(place, label) == first;
            }));
    std::map<Key, Slices> volumes;
    for (const Slices& place : places) {
        std::map<Key, int> seen;
        for (const Slice& slice : place) {
            Key key = slice.frame().labels;
            for (std::size_t label = 0; label < key.size(); ++label)
                key[label] = counts[label] ? key[label] : 0;
            key.push_back(seen[key]++);
            volumes[key].push_back(slice);
        }
    }
    if (volumes.size() != places[0].size())
        throw Error(
            "the slices do not form volumes: their echoes, times or b-values differ from place to place");
    std::multimap<Key, Slices> ordered;
    for (const auto& [key, volume] : volumes) {
        Key order(key.begin(), key.begin() + orderingLabels);
        const Slice first = std::ranges::min(
            volume, {}, [](const Slice& slice) { return std::pair(slice.file->instance, slice.number); });
        order.insert(order.end(), {first.file->instance, static_cast<double>(first.number)});
        ordered.emplace(order, volume);
    }
    std::vector<Slices> result;
    for (const auto& entry : ordered)
        result.push_back(entry.second);
    return result;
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
    std::vector<Slices> pictures;
    for (const auto& place : places) {
        if (pictures.emplace_back(place.second).size() != pictures[0].size())
            throw Error("the slices do not form a volume: some positions have more pictures than others");
    }
    return volumesOf(pictures);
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
    std::ranges::stable_sort(volumes, {}, [](const Slices& volume) {
        const std::vector<double>& labels = volume[0].frame().labels;
        return std::vector(labels.begin(), labels.begin() + orderingLabels);
    });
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
    if (files.size() == 1 && files[0].isSegmentation && isStack) {
        checkFrame(frame.value_or(0), 1);
        LoadedImage labels = readSegmentation(files[0]);
        return use(labels);
    }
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

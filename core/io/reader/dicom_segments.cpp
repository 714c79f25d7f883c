#include <lacuna/io/reader/dicom_volume.h>
#include <lacuna/io/samples.h>
#include <lacuna/support/error.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace lacuna {
namespace {

/// The distance between slices: the file's own if all heights lie on it, or else the least between two.
double stepOf(std::vector<double> heights, double claimed) {
    constexpr double tolerance = 0.1;
    std::ranges::sort(heights);
    double least = INFINITY;
    for (std::size_t i = 1; i < heights.size(); ++i)
        least =
            heights[i] - heights[i - 1] > samePlace ? std::min(least, heights[i] - heights[i - 1]) : least;
    const double span = heights.back() - heights.front();
    if (std::isinf(least))
        return claimed;
    for (const double guess : {claimed, least}) {
        const double step = span / std::max(std::round(span / guess), 1.0);
        if (std::ranges::all_of(heights, [&](double height) {
                return std::abs(std::remainder(height - heights[0], step)) < tolerance * step;
            }))
            return step;
    }
    throw Error(
        "the segmentation's slices are not evenly spaced; export it as a label map on the image's grid");
}

} // namespace

LoadedImage readSegmentation(const DicomHeader& header) {
    const Vector3 normal = normalOf(header.frames[0]);
    std::vector<double> heights;
    std::set<int> segments;
    for (const DicomFrame& frame : header.frames) {
        heights.push_back(dot(*frame.position, normal));
        segments.insert(frame.segment);
    }
    const auto [lowest, highest] = std::ranges::minmax_element(heights);
    const double step = stepOf(heights, std::abs(header.frames[0].thickness));
    const auto sliceOf = [&, base = *lowest](double height) {
        return std::lround(std::min((height - base) / step, 1e9));
    };
    LoadedImage loaded = readVolume({{&header, static_cast<int>(lowest - heights.begin())}}, true, false);
    const Image planes = readDicomPixels(header);
    const Extent extent = checkedExtent(planes.width(), planes.height(), sliceOf(*highest) + 1);
    if (planes.channels() > 1)
        throw Error("the segmentation is in colour");

    // Several segments become their numbers. Where they overlap, the later one goes into a further layer.
    const bool numbers = segments.size() > 1;
    const SampleType type = numbers ? SampleType::UInt16 : planes.type();
    const bool isBinary =
        std::ranges::all_of(planes.bytes(0), [](std::byte sample) { return sample <= std::byte(1); });
    const double least = !numbers ? 0 : isBinary ? 0.5 : 127;
    std::vector<Image> layers{Image(extent, type)};
    std::vector<double> values(planes.index(0, 0, 1));
    for (std::size_t frame = 0; frame < heights.size(); ++frame) {
        planes.read(0, frame * values.size(), values);
        for (std::size_t i = 0; i < values.size(); ++i) {
            if (values[i] <= least)
                continue;
            const double label = numbers ? header.frames[frame].segment : values[i];
            const std::size_t at = sliceOf(heights[frame]) * values.size() + i;
            const auto free = std::ranges::find_if(layers, [&](const Image& layer) {
                double held = 0;
                layer.read(0, at, {&held, 1});
                return held == 0 || held == label || !numbers;
            });
            (free != layers.end() ? *free : layers.emplace_back(extent, type)).write(0, at, {&label, 1});
        }
    }
    Metadata& metadata = layers[0].metadata() = loaded.image.metadata();
    for (auto& row : metadata.affine.value())
        row[2] *= step / metadata.spacing[2];
    metadata.spacing[2] = step;
    metadata.carried.set(Carried::DicomSlices, {});
    for (const Image& layer : std::span(layers).subspan(1))
        metadata.carried.append(
            Carried::Layers, {reinterpret_cast<const char*>(layer.bytes(0).data()), layer.bytes(0).size()});
    if (numbers)
        loaded.notes.push_back("the segments are read as a label map, each with its own number");
    loaded.image = std::move(layers[0]);
    return loaded;
}

} // namespace lacuna

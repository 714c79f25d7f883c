#include <lacuna/patches/holes/source_area.h>

#include <lacuna/imaging/morphology.h>
#include <lacuna/patches/tiling/regions.h>

namespace lacuna::patches {
namespace {

constexpr int cellSide = 8;
/// How far a donor reaches from the nearest part of the source.
constexpr int pictureReach = 128;
constexpr int volumeReach = 16;
/// A value is strange if it lies beyond the source's by this share of their span.
constexpr double leeway = 0.1;
/// One of the source's values in so many is a stray, at either end.
constexpr int strayOneIn = 200;

std::size_t countIn(const Mask& mask, const Box& box) {
    std::size_t count = 0;
    forRows(box, [&](Voxel row) { count += std::count(&mask(row), &mask(row) + box.sides().x, 1); });
    return count;
}

} // namespace

SourceArea::SourceArea(const Mask& source) : source_(source) {
    cells_ = cells(boxOf(source.extent()), cube(cellSide));
    std::vector<std::size_t> counts;
    for (const Box& cell : cells_)
        counts.push_back(countIn(source, cell));
    const std::size_t enough = std::min<std::size_t>(std::ranges::max(counts), cellSide);
    std::vector<Box> filled;
    for (std::size_t i = 0; i < counts.size(); ++i) {
        if (counts[i] > 0 && counts[i] >= enough)
            filled.push_back(cells_[i]);
    }
    cells_ = std::move(filled);
}

Box SourceArea::donorFor(const Box& area) const {
    if (cells_.empty())
        return {};
    const auto distance = [&](const Box& cell) {
        const Voxel step = cell.low + cell.high - area.low - area.high;
        return 1.0 * step.x * step.x + 1.0 * step.y * step.y + 1.0 * step.z * step.z;
    };
    const Box window = std::ranges::min(cells_, {}, distance)
                           .grown(cube(source_.extent().isVolume() ? volumeReach : pictureReach));
    Box donor;
    for (const Box& cell : cells_)
        donor = donor.joined(cell.within(window));
    return donor.grown(cube(cellSide)).within(boxOf(source_.extent()));
}

Donor loadDonor(const Image& image, const Mask& missing, const Mask& source, const Box& box,
                const ValueScale& scale) {
    Field field = scale.load(image, missing, box);
    Donor donor{std::move(field.estimate), std::move(field.missing)};
    forVoxels(box, [&](Voxel at) { donor.barred(at - box.low) |= 1 - source(at); });
    for (int channel = 0; channel < image.channels(); ++channel) {
        std::vector<float> values;
        forVoxels(donor.values.bounds(), [&](Voxel at) {
            if (donor.barred(at) == 0)
                values.push_back(donor.values(at, channel));
        });
        if (values.empty())
            break;
        const auto quantile = [&](std::size_t rank) {
            std::ranges::nth_element(values, values.begin() + static_cast<std::ptrdiff_t>(rank));
            return values[rank];
        };
        const std::size_t strays = values.size() / strayOneIn;
        donor.ranges.push_back({quantile(strays), quantile(values.size() - 1 - strays)});
    }
    return donor;
}

void markExcluded(const Field& field, const Mask& source, const Donor& donor, Mask& excluded) {
    Mask unlike(source.extent());
    for (int channel = 0; channel < std::ssize(donor.ranges); ++channel) {
        const Range& range = donor.ranges[channel];
        forVoxels(field.bounds(), [&](Voxel at) {
            const double value = field.estimate(at, channel);
            const double beyond = std::max(range.low - value, value - range.high);
            unlike(at) |= static_cast<int>(beyond > leeway * range.span() &&
                                           (field.missing(at) | source(at) | excluded(at)) == 0);
        });
    }
    // The edge of a strange thing has values in between.
    unlike = dilate(std::move(unlike), cube(1), cube(1));
    for (std::size_t i = 0; i < unlike.size(); ++i)
        excluded[i] |= unlike[i] & (1 - (field.missing[i] | source[i]));
}

void confine(Field& field, const Donor& donor) {
    for (int channel = 0; channel < std::ssize(donor.ranges); ++channel) {
        const Range& range = donor.ranges[channel];
        forVoxels(field.bounds(), [&](Voxel at) {
            float& value = field.estimate(at, channel);
            value = field.missing(at) != 0
                        ? static_cast<float>(std::clamp<double>(value, range.low, range.high))
                        : value;
        });
    }
}

} // namespace lacuna::patches

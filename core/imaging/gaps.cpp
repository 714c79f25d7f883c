#include <lacuna/imaging/gaps.h>

#include <lacuna/imaging/box.h>

#include <algorithm>
#include <cmath>
#include <deque>

namespace lacuna {
namespace {

/// Editors multiply colour by alpha. Below this opacity, a colour of 8 bits comes back with fewer than 5.
constexpr double faintShare = 0.125;

/// The pixels at which `holds` is true of every one of some channels.
template <class Test>
Mask pixelsWhere(const Image& image, int firstChannel, int channels, Test holds) {
    Mask marks;
    std::vector<double> row(image.width());
    std::vector<std::uint8_t> hits(row.size());
    for (std::size_t first = 0; first < image.extent().count(); first += row.size()) {
        std::ranges::fill(hits, 1);
        for (int channel = firstChannel; channel < firstChannel + channels; ++channel) {
            image.read(channel, first, row);
            for (std::size_t x = 0; x < row.size(); ++x)
                hits[x] &= holds(row[x]) ? 1 : 0;
        }
        if (std::ranges::find(hits, 1) == hits.end())
            continue;
        if (marks.empty())
            marks = Mask(image.extent());
        std::ranges::copy(hits, &marks[first]);
    }
    return marks;
}

Mask noDataPixels(const Image& image) {
    const std::optional<double> noData = image.metadata().noData;
    return noData ? pixelsWhere(image, 0, image.channels(), [&](double value) { return value == *noData; })
                  : Mask();
}

double highestAlpha(const Image& image) {
    std::vector<double> row(image.width());
    double highest = 0;
    for (std::size_t first = 0; first < image.extent().count(); first += row.size()) {
        image.read(image.channels(), first, row);
        highest = std::max(highest, std::ranges::max(row));
    }
    return highest;
}

/// The transparent pixels, and all with less than this share of the highest alpha that join them.
Mask transparentWithRim(const Image& image, double share) {
    Mask reached = transparentPixels(image);
    if (reached.empty())
        return reached;
    const double limit = share * highestAlpha(image);
    const Mask soft =
        pixelsWhere(image, image.channels(), 1, [limit](double alpha) { return alpha > 0 && alpha < limit; });
    if (soft.empty())
        return reached;
    const Box whole = boxOf(image.extent());
    std::deque<Voxel> front;
    const auto spread = [&](Voxel from) {
        for (int way = 0; way < 6; ++way) {
            Voxel to = from;
            to[way / 2] += way % 2 * 2 - 1;
            if (whole.holds(to) && soft(to) != 0 && reached(to) == 0) {
                reached(to) = 1;
                front.push_back(to);
            }
        }
    };
    forVoxels(whole, [&](Voxel at) {
        if (reached(at) != 0 && soft(at) == 0)
            spread(at);
        for (; !front.empty(); front.pop_front())
            spread(front.front());
    });
    return reached;
}

} // namespace

Mask valuelessPixels(const Image& image) {
    Mask gaps = noDataPixels(image);
    for (int channel = 0; channel < image.channels() && isFloating(image.type()); ++channel)
        gaps = united(std::move(gaps),
                      pixelsWhere(image, channel, 1, [](double value) { return !std::isfinite(value); }));
    return gaps;
}

Mask paddingPixels(const Image& image) {
    const auto isPadding = [&](double value) { return image.metadata().isPadding(value); };
    return image.metadata().padding ? pixelsWhere(image, 0, image.channels(), isPadding) : Mask();
}

Mask transparentPixels(const Image& image) {
    return image.hasAlpha() ? pixelsWhere(image, image.channels(), 1, [](double alpha) { return alpha == 0; })
                            : Mask();
}

Mask erasedPixels(const Image& image) {
    return transparentWithRim(image, faintShare);
}

Mask ownGaps(const Image& image) {
    return united(valuelessPixels(image), erasedPixels(image));
}

Mask united(Mask mask, const Mask& other) {
    if (mask.empty())
        return other;
    for (std::size_t i = 0; i < other.size(); ++i)
        mask[i] |= other[i];
    return mask;
}

void copyAlphaFilled(const Image& source, Image& target) {
    if (!source.hasAlpha())
        return;
    const int alpha = source.channels();
    std::ranges::copy(source.bytes(alpha), target.bytes(alpha).begin());
    const Mask filled = transparentWithRim(source, 1);
    const double opaque = filled.empty() ? 0 : highestAlpha(source);
    for (std::size_t i = 0; i < filled.size(); ++i) {
        if (filled[i] != 0)
            target.write(alpha, i, {&opaque, 1});
    }
}

void avoidNoData(Image& image) {
    const Mask hits = isFloating(image.type()) ? Mask() : noDataPixels(image);
    for (std::size_t i = 0; i < hits.size(); ++i) {
        // At the top of the type's range the step up is clamped, and the step down is left.
        for (const int step : {1, -1}) {
            double value = 0;
            if (hits[i] != 0)
                image.read(0, i, {&value, 1});
            if (hits[i] == 0 || value != *image.metadata().noData)
                break;
            value += step * image.metadata().slope;
            image.write(0, i, {&value, 1});
        }
    }
}

} // namespace lacuna

#include <lacuna/detection/brightness.h>

#include <lacuna/imaging/value_range.h>

#include <cmath>

namespace lacuna::detection {
namespace {

/// A row's real values, with NaN where they are missing.
std::vector<double> readRow(const Image& image, const Mask* missing, int channel, Voxel first, int length) {
    std::vector<double> row(length);
    image.read(channel, image.index(first.x, first.y), row);
    for (int x = 0; missing != nullptr && x < length; ++x)
        row[x] = (&(*missing)(first))[x] != 0 ? NAN : row[x];
    return row;
}

/// A few stray values of a floating image do not count.
Range inkRange(const Image& image, const Mask* missing, const Box& area) {
    // One row in so many may hold strays. They count up to this many spans beyond the other rows' values.
    constexpr int strayOneIn = 100;
    constexpr int strayReach = 3;
    std::vector<double> lows(area.sides().y, INFINITY);
    std::vector<double> highs(lows.size(), -INFINITY);
    shareRows(area, [&](Voxel first) {
        double low = INFINITY;
        double high = -INFINITY;
        for (int channel = 0; channel < image.channels(); ++channel) {
            for (const double value : readRow(image, missing, channel, first, area.sides().x)) {
                low = value < low && std::isfinite(value) ? value : low;
                high = value > high && std::isfinite(value) ? value : high;
            }
        }
        lows[first.y - area.low.y] = low;
        highs[first.y - area.low.y] = high;
    });
    std::ranges::sort(lows);
    std::ranges::sort(highs, std::greater());
    const std::size_t strays = lows.size() / strayOneIn;
    const Range usual{lows[strays], highs[strays]};
    if (!(usual.span() > 0))
        return {lows[0], highs[0]};
    return {std::max(lows[0], usual.low - strayReach * usual.span()),
            std::min(highs[0], usual.high + strayReach * usual.span())};
}

/// Draws a straight line across each gap. A row that is all gap becomes `middle`.
void bridgeGaps(std::vector<double>& row, double middle) {
    const auto isKnown = [](double value) { return std::isfinite(value); };
    for (auto gap = row.begin(); (gap = std::find_if_not(gap, row.end(), isKnown)) != row.end();) {
        const auto end = std::find_if(gap, row.end(), isKnown);
        const double before = gap != row.begin() ? gap[-1] : end != row.end() ? *end : middle;
        const double step = end != row.end() ? (*end - before) / static_cast<double>(end - gap + 1) : 0;
        for (double value = before; gap != end; ++gap)
            *gap = value += step;
    }
}

Bytes halved(const Bytes& plane) {
    Bytes half({plane.width() / 2, plane.height() / 2});
    shareRows(boxOf(half.extent()), [&](Voxel row) {
        const std::uint8_t* const upper = &plane(0, 2 * row.y);
        const std::uint8_t* const lower = &plane(0, 2 * row.y + 1);
        const std::span<std::uint8_t> to = half.row(row.y);
        for (std::size_t x = 0; x < to.size(); ++x)
            to[x] = (upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1] + 2) / 4;
    });
    return half;
}

} // namespace

Brightness brightnessOf(const Image& image, const Mask* missing, const Box& area, Inks inks) {
    Brightness picture{Bytes(area.extent())};
    Range range = inkRange(image, missing, area);
    if (!(range.span() > 0))
        return picture;
    if (inks == Inks::Beyond) {
        // An ink lies this share of the way from the picture's extreme to the file's, and at most one such
        // part of the picture's span away.
        constexpr double inkShare = 0.75;
        constexpr int spanParts = 3;
        // A file's range may be far wider than its picture's, as with 12 bits in 16.
        const auto part = [most = range.span() / spanParts](double gap) {
            return std::clamp(inkShare * gap, 0.0, most);
        };
        const Range whole = valueRange(image, missing);
        range = {range.low - part(range.low - whole.low), range.high + part(whole.high - range.high)};
    }
    const int channels = image.channels();
    picture.colours.resize(channels > 1 ? channels : 0, picture.gray);
    const bool inverted = image.metadata().lowIsWhite;
    const double black = inverted ? range.high : range.low;
    const double gain = (inverted ? -255 : 255) / range.span();
    shareRows(area, [&](Voxel first) {
        const int y = first.y - area.low.y;
        for (int channel = 0; channel < channels; ++channel) {
            std::vector<double> row = readRow(image, missing, channel, first, area.sides().x);
            bridgeGaps(row, range.low + range.span() / 2);
            std::ranges::transform(row, &(channels > 1 ? picture.colours[channel] : picture.gray)(0, y),
                                   [=](double value) {
                                       const double biased = (value - black) * gain + 0.5;
                                       return static_cast<std::uint8_t>(std::clamp(biased, 0.0, 255.0));
                                   });
        }
        for (int x = 0; channels > 1 && x < area.sides().x; ++x)
            picture.gray(x, y) =
                (picture.colours[0](x, y) + picture.colours[1](x, y) + picture.colours[2](x, y) + 1) / 3;
    });
    return picture;
}

Brightness halved(const Brightness& picture) {
    Brightness half{halved(picture.gray)};
    for (const Bytes& colour : picture.colours)
        half.colours.push_back(halved(colour));
    return half;
}

} // namespace lacuna::detection

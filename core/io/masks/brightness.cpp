#include <lacuna/io/masks/brightness.h>

#include <lacuna/imaging/gaps.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace lacuna {
namespace {

/// Calls `use` with the index of each row's first pixel and the row's highest values among some channels.
template <class Use>
void forBrightest(const Image& image, int firstChannel, int channels, Use use) {
    std::vector<double> row(image.width());
    std::vector<double> other(row.size());
    const double noData = firstChannel == 0 ? image.metadata().noData.value_or(0) : 0;
    for (std::size_t first = 0; first < image.extent().count(); first += row.size()) {
        image.read(firstChannel, first, row);
        for (int channel = 1; channel < channels; ++channel) {
            image.read(firstChannel + channel, first, other);
            for (std::size_t x = 0; x < row.size(); ++x)
                row[x] = std::max(row[x], other[x]);
        }
        std::ranges::replace_if(
            row, [&](double value) { return std::isnan(value) || noData == value; }, 0);
        use(first, row);
    }
}

Range finiteRange(const Image& image, int firstChannel, int channels) {
    Range range{std::numeric_limits<double>::max(), std::numeric_limits<double>::lowest()};
    forBrightest(image, firstChannel, channels, [&](std::size_t, const std::vector<double>& row) {
        Range seen = range;
        for (const double value : row) {
            if ((value < seen.low || value > seen.high) && std::isfinite(value))
                seen = {std::min(seen.low, value), std::max(seen.high, value)};
        }
        range = seen;
    });
    return range;
}

double middleOf(const Range& range) {
    return range.span() > 0 ? range.low / 2 + range.high / 2 : 0;
}

} // namespace

Mask brighterHalf(const Image& source, Notes& notes) {
    const Range range = finiteRange(source, 0, source.channels());
    if (range == Range{0, 0} && !source.metadata().noData) {
        if (Mask gaps = valuelessPixels(source); !gaps.empty() && countMissing(gaps) < gaps.size()) {
            notes.emplace_back("the mask holds only 0 and NaN, so NaN is taken as its mark");
            return gaps;
        }
    }
    const double cut = middleOf(range);
    Mask mask(source.extent());
    std::size_t doubtful = 0;
    forBrightest(source, 0, source.channels(), [&](std::size_t first, const std::vector<double>& row) {
        std::ranges::transform(row, &mask[first], [cut](double value) { return value <= cut ? 0 : 1; });
        doubtful += std::ranges::count_if(
            row, [&](double value) { return std::abs(value - cut) < range.span() / 4; });
    });
    if (range.span() > 0 && 10 * doubtful > mask.size())
        notes.push_back(fmt::format("the mask is far from black and white, and is no copy of the image; its "
                                    "values above {:.6g} are taken as marks",
                                    cut));
    return mask;
}

std::optional<Mask> opaquePixels(const Image& source) {
    const int alpha = source.channels();
    const Range opacity = source.hasAlpha() ? finiteRange(source, alpha, 1) : Range{0, 0};
    if (opacity.span() <= 0)
        return std::nullopt;
    Mask mask(source.extent());
    forBrightest(
        source, alpha, 1, [&, cut = middleOf(opacity)](std::size_t first, const std::vector<double>& row) {
            std::ranges::transform(row, &mask[first], [cut](double value) { return value <= cut ? 0 : 1; });
        });
    return mask;
}

bool hasSoftEdges(const Image& source, const Mask& mask) {
    // A pixel is partly marked if it lies this far from both ends of the range. JPEG's ripples stay nearer.
    constexpr double faintest = 0.1;
    if (source.extent() != mask.extent())
        return false;
    const bool byAlpha = source.hasAlpha() && finiteRange(source, source.channels(), 1).span() > 0;
    const int first = byAlpha ? source.channels() : 0;
    const int channels = byAlpha ? 1 : source.channels();
    const Range range = finiteRange(source, first, channels);
    std::size_t edge = 0;
    std::size_t soft = 0;
    std::size_t partly = 0;
    forBrightest(source, first, channels, [&](std::size_t start, const std::vector<double>& row) {
        for (std::size_t x = 1; x + 1 < row.size(); ++x) {
            const bool between = std::abs(row[x] - middleOf(range)) < (0.5 - faintest) * range.span();
            const bool beside = mask[start + x] == 0 && (mask[start + x - 1] | mask[start + x + 1]) != 0;
            partly += between ? 1 : 0;
            edge += beside ? 1 : 0;
            soft += beside && between ? 1 : 0;
        }
    });
    // Strokes on a copy of the picture lie among values of every kind.
    return 3 * soft > edge && 2 * partly < mask.size();
}

bool isTwoValued(const Image& source) {
    if (source.storedChannels() > 1)
        return false;
    std::vector<double> row(source.width());
    double mark = 0;
    for (std::size_t first = 0; first < source.extent().count(); first += row.size()) {
        source.read(0, first, row);
        mark = mark != 0 ? mark : std::ranges::max(row);
        if (std::ranges::count_if(row, [mark](double value) { return value != 0 && value != mark; }) > 0)
            return false;
    }
    return true;
}

} // namespace lacuna

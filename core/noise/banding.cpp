#include <lacuna/noise/banding.h>

#include <lacuna/imaging/compose.h>
#include <lacuna/noise/constant_areas.h>
#include <lacuna/noise/samples.h>

#include <cmath>
#include <numeric>

namespace lacuna::noise {
namespace {

using Values = std::vector<double>;

constexpr int fewestLines = 48;
/// About so many pixels of each half of a line are looked at, and at least the second must be known.
constexpr int sampledPixels = 96;
constexpr std::size_t fewestPixels = 16;
/// Whether there are bands is judged by this many lines.
constexpr int judgedLines = 384;

/// The rows or the columns of one channel.
struct Lines {
    const Image& image;
    const Mask& missing;
    bool columns;
    int channel;

    int count() const { return columns ? image.width() : image.height(); }
    int length() const { return columns ? image.height() : image.width(); }
    double at(int line, int place) const {
        const auto [x, y] = columns ? Point{line, place} : Point{place, line};
        return missing(x, y) != 0 ? NAN : image.at(x, y, 0, channel);
    }
};

/// For each half of the picture, the trimmed mean of the step from each line to the next. It is NaN if too
/// little is known.
std::array<Values, 2> stepsOf(const Lines& lines, int first, int count) {
    std::array<Values, 2> halves;
    const int half = lines.length() / 2;
    Values steps;
    for (int number = 0; number < 2 * (count - 1); ++number) {
        const int line = first + number / 2;
        steps.clear();
        for (int place = number % 2 * half; place < (number % 2 + 1) * half;
             place += std::max(half / sampledPixels, 1)) {
            if (const double step = lines.at(line + 1, place) - lines.at(line, place); !std::isnan(step))
                steps.push_back(step);
        }
        std::ranges::sort(steps);
        const std::size_t tail = steps.size() / 4;
        double mean = steps.size() < fewestPixels ? NAN : 0;
        for (std::size_t i = tail; i + tail < steps.size(); ++i)
            mean += steps[i] / static_cast<double>(steps.size() - 2 * tail);
        halves.at(number % 2).push_back(mean);
    }
    return halves;
}

/// The robust variance of a + factor * b, with b taken `lag` lines on.
double varianceOf(const Values& a, double factor, const Values& b, std::size_t lag = 0) {
    Values sums;
    for (std::size_t i = 0; i + lag < a.size(); ++i) {
        if (const double sum = a[i] + factor * b[i + lag]; !std::isnan(sum))
            sums.push_back(sum);
    }
    return sums.size() < fewestLines / 2 ? 0 : std::pow(medianSize(sums) / gaussianMedianSize, 2);
}

double covarianceOf(const Values& a, const Values& b, std::size_t lag = 0) {
    return (varianceOf(a, 1, b, lag) - varianceOf(a, -1, b, lag)) / 4;
}

/// Both halves of the picture share their bands, and these jump from line to line as nothing does that has
/// come through a lens. The bends of such white offsets have six times their variance, and a correlation of
/// -2/3.
double deviationOf(const Lines& lines) {
    constexpr double leastShared = 0.6;
    constexpr double highestCorrelation = -0.45;
    // A period of two lines has a correlation of -1, and so one of 1 at twice the distance.
    constexpr double highestSecondCorrelation = 0.6;
    if (lines.count() < fewestLines)
        return 0;
    const int count = std::min(lines.count(), judgedLines);
    auto [left, right] = stepsOf(lines, (lines.count() - count) / 2, count);
    for (Values* steps : {&left, &right}) {
        std::adjacent_difference(steps->begin(), steps->end(), steps->begin());
        steps->front() = NAN;
    }
    const double shared = covarianceOf(left, right);
    const bool banded =
        shared > leastShared * (varianceOf(left, 0, left) + varianceOf(right, 0, right)) / 2 &&
        covarianceOf(left, right, 1) < highestCorrelation * shared &&
        covarianceOf(left, right, 2) < highestSecondCorrelation * shared;
    return banded ? std::sqrt(shared / 6) : 0;
}

/// Minimises Σ (o[i+1] - o[i] - step[i])² / v[i] + Σ o[i]² / deviation², a tridiagonal system. v is the
/// variance of the picture's own steps, which is larger where one is too high for a band.
Values offsetsOf(const Lines& lines, double deviation) {
    constexpr double highestStep = 5;
    const auto [left, right] = stepsOf(lines, 0, lines.count());
    const double own = std::max(varianceOf(left, -1, right) / 4 / (deviation * deviation), 1e-3);
    Values diagonal(lines.count(), 1);
    Values offsets(lines.count());
    Values weights(lines.count());
    for (std::size_t i = 0; i < left.size(); ++i) {
        const double step = (left[i] + right[i]) / 2;
        if (!(std::abs(step) < highestStep * deviation))
            continue;
        weights[i] = 1 / own;
        diagonal[i] += weights[i];
        diagonal[i + 1] += weights[i];
        offsets[i] -= weights[i] * step;
        offsets[i + 1] += weights[i] * step;
    }
    for (std::size_t i = 1; i < offsets.size(); ++i) {
        diagonal[i] -= weights[i - 1] * weights[i - 1] / diagonal[i - 1];
        offsets[i] += weights[i - 1] / diagonal[i - 1] * offsets[i - 1];
    }
    double next = 0;
    for (std::size_t i = offsets.size(); i-- > 0;)
        next = offsets[i] = (offsets[i] + weights[i] * next) / diagonal[i];
    return offsets;
}

} // namespace

std::array<double, 2> measureBanding(const Image& image, const Mask& missing) {
    if (image.extent().isVolume())
        return {};
    const int channel = image.channels() / 2;
    return {deviationOf({image, missing, false, channel}), deviationOf({image, missing, true, channel})};
}

Image withoutBanding(const Image& image, const Mask& missing, const std::array<double, 2>& banding) {
    const Mask unbanded = united(constantAreas(image, missing, {}), missing);
    Image level = copyOf(image);
    for (int channel = 0; channel < image.channels(); ++channel) {
        const auto offsets = [&](bool columns) {
            const Lines lines{image, unbanded, columns, channel};
            return banding.at(columns) > 0 ? offsetsOf(lines, banding.at(columns)) : Values(lines.count());
        };
        const Values rows = offsets(false);
        const Values columns = offsets(true);
        shareRows(boxOf(image.extent()), [&](Voxel first) {
            Values row(image.width());
            image.read(channel, image.index(0, first.y), row);
            for (int x = 0; x < image.width(); ++x)
                row[x] -= unbanded(x, first.y) != 0 ? 0 : rows[first.y] + columns[x];
            level.write(channel, image.index(0, first.y), row);
        });
    }
    return level;
}

} // namespace lacuna::noise

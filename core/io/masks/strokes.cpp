#include <lacuna/io/masks/strokes.h>

#include <lacuna/imaging/box.h>
#include <lacuna/imaging/colour.h>
#include <lacuna/imaging/value_range.h>

#include <opencv2/imgproc.hpp>

#include <map>
#include <numeric>

namespace lacuna {
namespace {

/// On the 0-1 scale, as all values here are. A gray pixel has three equal ones.
using Colour = cv::Vec3d;

/// What a change of depth or a conversion to gray leaves between two files of one picture.
constexpr double rounding = 1.5 / 255;

class Picture {
public:
    explicit Picture(const Image& image) : image_(image), range_(valueRange(image)) {}

    std::vector<Colour> run(std::size_t first, std::size_t count) const {
        std::vector<Colour> colours(count);
        std::vector<double> values(count);
        for (int channel = 0; channel < 3; ++channel) {
            if (channel < image_.channels())
                image_.read(channel, first, values);
            for (std::size_t x = 0; x < count; ++x)
                colours[x][channel] = (values[x] - range_.low) / range_.span();
        }
        return colours;
    }
    Colour at(std::size_t index) const { return run(index, 1)[0]; }

private:
    const Image& image_;
    Range range_;
};

double distance(const Colour& a, const Colour& b) {
    return std::max({std::abs(a[0] - b[0]), std::abs(a[1] - b[1]), std::abs(a[2] - b[2])});
}

double chroma(const Colour& colour) {
    return std::max({colour[0], colour[1], colour[2]}) - std::min({colour[0], colour[1], colour[2]});
}

double brightness(const Colour& colour) {
    return (colour[0] + colour[1] + colour[2]) / 3;
}

bool isMidTone(const Colour& colour) {
    return brightness(colour) > 0.1 && brightness(colour) < 0.9;
}

double quantile(std::vector<double> values, double share) {
    const auto place =
        values.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size() - 1));
    std::ranges::nth_element(values, place);
    return *place;
}

/// A pixel of the image, and the same of the copy.
using Pair = std::pair<Colour, Colour>;

/// copy = gain * image + offset, give or take `noise`.
struct Likeness {
    double gain = 1;
    double offset = 0;
    double noise = 0;

    double gap(const Pair& pair) const {
        return distance(pair.first * gain + Colour::all(offset), pair.second);
    }
};

std::vector<Pair> samplePairs(const Picture& image, const Picture& copy, std::size_t count) {
    std::size_t step = count / 30'000 + 1;
    while (std::gcd(step, count) != 1)
        ++step;
    std::vector<Pair> pairs;
    for (std::size_t i = 0; i < count; i += step) {
        if (const Pair pair{image.at(i), copy.at(i)}; std::isfinite(brightness(pair.first + pair.second)))
            pairs.push_back(pair);
    }
    return pairs;
}

std::vector<double> gapsOf(const std::vector<Pair>& pairs, const Likeness& likeness) {
    std::vector<double> gaps(pairs.size());
    std::ranges::transform(pairs, gaps.begin(), [&](const Pair& pair) { return likeness.gap(pair); });
    return gaps;
}

/// Least squares, again and again on the pixels that fit best, which leaves the paint out.
Likeness fitContrast(const std::vector<Pair>& pairs) {
    Likeness likeness;
    for (int round = 0; round < 8; ++round) {
        const double limit = quantile(gapsOf(pairs, likeness), round == 0 ? 1 : 0.8);
        cv::Matx22d normal;
        cv::Vec2d right;
        for (const Pair& pair : pairs) {
            const cv::Vec2d terms(brightness(pair.first), 1);
            if (likeness.gap(pair) <= limit) {
                normal += terms * terms.t();
                right += terms * brightness(pair.second);
            }
        }
        const cv::Vec2d line = normal.solve(right, cv::DECOMP_LU);
        likeness = {line[0], line[1]};
    }
    return likeness;
}

/// A black mask agrees with much of a dark picture, and its white with the damage. A copy agrees with the
/// subject too, in the tones between. Only colour tells paint on a drawing that has no such tones.
std::optional<Likeness> confirmed(const std::vector<Pair>& pairs, Likeness likeness) {
    std::vector<double> tones(pairs.size());
    std::ranges::transform(pairs, tones.begin(),
                           [&](const Pair& pair) { return likeness.gain * brightness(pair.first); });
    const double ground = quantile(tones, 0.5);
    const double contrast = quantile(tones, 0.999) - quantile(tones, 0.001);
    std::vector<double> agreeing;
    std::size_t subject = 0;
    std::size_t midTones = 0;
    std::size_t coloured = 0;
    for (std::size_t i = 0; i < pairs.size(); ++i) {
        const double gap = likeness.gap(pairs[i]);
        const bool agrees = gap < std::max(0.06 * contrast, rounding);
        coloured += !agrees && chroma(pairs[i].second) > 0.25 ? 1 : 0;
        if (std::abs(tones[i] - ground) <= std::max(0.12 * contrast, 2 * rounding))
            continue;
        ++subject;
        if (agrees) {
            agreeing.push_back(gap);
            midTones += isMidTone(pairs[i].second) || contrast < 0.25 ? 1 : 0;
        }
    }
    constexpr std::size_t fewest = 16;
    if (agreeing.size() < fewest || 2 * agreeing.size() < subject ||
        (4 * midTones < agreeing.size() && coloured == 0))
        return std::nullopt;
    likeness.noise = quantile(agreeing, 0.9);
    return likeness;
}

/// Paint makes no difference where the picture has its colour, as white has none on a white scratch. Such
/// pixels belong to the strokes that enclose them.
void addHiddenPaint(const Picture& copy, double tolerance, Mask& strokes) {
    std::map<std::array<long, 3>, std::pair<std::size_t, Colour>> bins;
    const std::size_t painted = countMissing(strokes);
    const std::size_t step = painted / 10'000 + 1;
    for (std::size_t i = 0, seen = 0; i < strokes.size(); ++i) {
        if (strokes[i] == 0 || seen++ % step != 0)
            continue;
        const Colour colour = copy.at(i);
        auto& [count, sum] =
            bins[{std::lround(8 * colour[0]), std::lround(8 * colour[1]), std::lround(8 * colour[2])}];
        count += step;
        sum += colour * static_cast<double>(step);
    }
    std::erase_if(bins, [&](const auto& bin) { return 20 * bin.second.first < painted; });
    const int reach = std::max(8, std::max(strokes.width(), strokes.height()) / 100);
    for (int z = 0; z < strokes.extent().depth; ++z) {
        // With a margin of no paint, the gap between a stroke and the picture's edge stays open.
        cv::Mat1b closed;
        cv::copyMakeBorder(cv::Mat1b(strokes.height(), strokes.width(), &strokes(0, 0, z)), closed, reach + 1,
                           reach + 1, reach + 1, reach + 1, cv::BORDER_CONSTANT, 0);
        cv::morphologyEx(closed, closed, cv::MORPH_CLOSE, cv::Mat::ones(2 * reach + 1, 2 * reach + 1, CV_8U));
        forVoxels(boxAt({0, 0, z}, {strokes.width(), strokes.height(), 1}), [&](Voxel at) {
            if (closed(at.y + reach + 1, at.x + reach + 1) == 0 || strokes(at) != 0)
                return;
            const Colour colour = copy.at(&strokes(at) - &strokes[0]);
            strokes(at) = std::ranges::any_of(bins, [&](const auto& bin) {
                return distance(colour, bin.second.second / static_cast<double>(bin.second.first)) <=
                       tolerance;
            });
        });
    }
}

Mask differences(const Picture& image, const Picture& copy, const Extent& extent, const Likeness& likeness) {
    const bool isExact = likeness.noise < rounding / 2;
    // Compression errs most at edges, by several times what it does at nine pixels in ten.
    const double least = isExact ? rounding : 3 * likeness.noise + rounding;
    Mask strokes(extent);
    cv::Mat1f gaps(extent.height, extent.width);
    cv::Mat1f peaks;
    for (int z = 0; z < extent.depth; ++z) {
        const Box plane = boxAt({0, 0, z}, {extent.width, extent.height, 1});
        shareRows(plane, [&](Voxel row) {
            const std::size_t first = &strokes(row) - &strokes[0];
            const std::vector<Colour> before = image.run(first, extent.width);
            const std::vector<Colour> after = copy.run(first, extent.width);
            for (int x = 0; x < extent.width; ++x)
                gaps(row.y, x) = static_cast<float>(std::max(0.0, likeness.gap({before[x], after[x]})));
        });
        // It also rings around a stroke, and smears its colour.
        cv::dilate(gaps, peaks, cv::Mat::ones(11, 11, CV_8U));
        forVoxels(plane, [&](Voxel at) {
            const float peak = peaks(at.y, at.x);
            strokes(at) =
                gaps(at.y, at.x) > least && (isExact || (peak > 2 * least && gaps(at.y, at.x) > 0.3 * peak));
        });
    }
    addHiddenPaint(copy, 2 * least, strokes);
    return strokes;
}

} // namespace

std::optional<Mask> strokesOnCopy(const Image& copy, const Image& image, bool mayBeStretched) {
    if (copy.extent() != image.extent())
        return std::nullopt;
    if (copy.channels() < image.channels())
        return strokesOnCopy(copy, toGray(image), mayBeStretched);
    const Picture original(image);
    const Picture painted(copy);
    const std::vector<Pair> pairs = samplePairs(original, painted, image.extent().count());
    if (pairs.empty())
        return std::nullopt;
    std::optional<Likeness> likeness = confirmed(pairs, {});
    if (mayBeStretched && (!likeness || likeness->noise > rounding)) {
        const std::optional<Likeness> fitted = confirmed(pairs, fitContrast(pairs));
        if (fitted && (!likeness || fitted->noise < likeness->noise / 2))
            likeness = fitted;
    }
    return likeness ? std::optional(differences(original, painted, image.extent(), *likeness)) : std::nullopt;
}

std::optional<Mask> coloursOnGray(const Image& source) {
    if (source.channels() == 1)
        return std::nullopt;
    const Picture picture(source);
    Mask coloured(source.extent());
    std::size_t black = 0;
    std::size_t midTones = 0;
    for (std::size_t first = 0; first < coloured.size(); first += source.width()) {
        std::ranges::transform(picture.run(first, source.width()), &coloured[first],
                               [&](const Colour& colour) {
                                   if (chroma(colour) > 0.2)
                                       return 1;
                                   black += brightness(colour) <= 0.1 ? 1 : 0;
                                   midTones += isMidTone(colour) ? 1 : 0;
                                   return 0;
                               });
    }
    const std::size_t paint = countMissing(coloured);
    const std::size_t ground = coloured.size() - paint - black;
    // White beside colour on black is one more stroke.
    const bool isGround = ground > 2 * paint && (ground > black || 2 * midTones > ground);
    return paint > 0 && isGround ? std::optional(std::move(coloured)) : std::nullopt;
}

} // namespace lacuna

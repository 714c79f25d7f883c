#include <lacuna/detection/crests.h>

#include <lacuna/detection/odds.h>
#include <lacuna/support/parallel.h>

#include <opencv2/imgproc.hpp>

#include <cmath>
#include <numbers>
#include <numeric>
#include <optional>

namespace lacuna::detection {
namespace {

/// A mark's foot is sought up to this far from its crest, and its flank goes on for this many pixels more.
constexpr int farthestFoot = 6;
constexpr int flankLength = 3;
constexpr int border = farthestFoot + flankLength + 5;
constexpr int bandRows = 128;
/// Fainter crests are far too many to look at, and do little harm.
constexpr float leastOpacity = 0.2F;
constexpr float leastContrast = 10;
/// A slope has ended where it falls by less than this share of the mark's height in a pixel.
constexpr float levelSlope = 0.07F;
constexpr int spokes = 16;
/// Of each tone. It bounds the time and the memory for a large picture that is all grain or texture.
constexpr std::size_t mostCrests = 350'000;
/// A flank is also read this far to either side, along the mark.
constexpr int flankSide = 2;

/// Rows of the picture, in the tone that makes the marks bright. The outermost pixels are repeated all
/// around, so that a line along the rim, which is usually a frame, is no crest.
struct Band {
    cv::Mat values;
    /// What an opening takes away: the detail that is narrow enough for a mark, in this tone and the other.
    cv::Mat detail;
    cv::Mat opposite;
};

float sample(const cv::Mat& plane, float x, float y) {
    const int left = static_cast<int>(x);
    const int top = static_cast<int>(y);
    const std::uint8_t* const upper = plane.ptr(top) + left;
    const std::uint8_t* const lower = upper + plane.step[0];
    const auto along = [share = x - static_cast<float>(left)](const std::uint8_t* row) {
        return static_cast<float>(row[0]) + share * static_cast<float>(row[1] - row[0]);
    };
    return along(upper) + (y - static_cast<float>(top)) * (along(lower) - along(upper));
}

/// Whether the pixel is about as high as both its neighbours along two of the four axes.
bool isOnTop(const std::uint8_t* value, std::ptrdiff_t pitch, int height) {
    // A neighbour may be higher by one such part of the height.
    constexpr int heightParts = 12;
    int axes = 0;
    for (const std::ptrdiff_t step : {std::ptrdiff_t(1), pitch - 1, pitch, pitch + 1})
        axes += static_cast<int>(heightParts * (std::max(value[step], value[-step]) - value[0]) <= height);
    return axes >= 2;
}

/// From the structure tensor of the detail, which an edge under the mark does not turn.
void orient(const Band& band, Point at, Crest& crest) {
    // How far the tensor's window reaches.
    constexpr int radius = 2;
    int xx = 0;
    int xy = 0;
    int yy = 0;
    const auto pitch = static_cast<std::ptrdiff_t>(band.detail.step[0]);
    for (int dy = -radius; dy <= radius; ++dy) {
        const std::uint8_t* const row = band.detail.ptr(at.y + dy) + at.x;
        for (int dx = -radius; dx <= radius; ++dx) {
            const int gx = row[dx + 1] - row[dx - 1];
            const int gy = row[dx + pitch] - row[dx - pitch];
            xx += gx * gx;
            xy += gx * gy;
            yy += gy * gy;
        }
    }
    const auto cosine = static_cast<float>(xx - yy);
    const auto sine = static_cast<float>(2 * xy);
    const float length = std::sqrt(cosine * cosine + sine * sine);
    if (length == 0)
        return;
    crest.coherence = length / static_cast<float>(xx + yy);
    crest.acrossX = std::sqrt(std::max(1 + cosine / length, 0.0F) / 2);
    crest.acrossY = std::copysign(std::sqrt(std::max(1 - cosine / length, 0.0F) / 2), sine);
}

/// One side of a crest, seen across it.
class Slope {
public:
    Slope(const Band& band, Point at, float x, float y, float height) : band_(band), at_(at), x_(x), y_(y) {
        for (int k = 0; k <= farthestFoot; ++k)
            values_[k] = valueAt(k, 0);
        const auto cost = [&](int k) { return values_[k] + levelSlope * height * static_cast<float>(k); };
        for (int k = 2; k <= farthestFoot; ++k)
            foot_ = cost(k) < cost(foot_) ? k : foot_;
    }

    float level() const { return values_[foot_]; }
    Point foot() const {
        return {static_cast<int>(std::lround(x_ * static_cast<float>(foot_))),
                static_cast<int>(std::lround(y_ * static_cast<float>(foot_)))};
    }

    float steepest() const {
        float fall = 0;
        for (int k = 1; k <= foot_; ++k)
            fall = std::max(fall, values_[k - 1] - values_[k]);
        return fall;
    }

    float distanceToHalfHeight() const {
        const float wanted = (values_[0] + level()) / 2;
        int k = 1;
        while (k < foot_ && values_[k] > wanted)
            ++k;
        return static_cast<float>(k) - (wanted - values_[k]) / std::max(values_[k - 1] - values_[k], 1e-3F);
    }

    void measureFlank(Crest& crest) const {
        float last = 0;
        for (int k = foot_; k <= foot_ + flankLength; ++k) {
            const std::array<float, 3> line{valueAt(k, -flankSide), valueAt(k, 0), valueAt(k, flankSide)};
            const float mean = (line[0] + line[1] + line[2]) / 3;
            crest.parallel += k > foot_ ? std::abs(mean - last) / (2 * flankLength) : 0;
            crest.crossing +=
                (std::abs(line[0] - line[1]) + std::abs(line[2] - line[1])) / (4 * flankLength + 4);
            last = mean;
        }
    }

private:
    float valueAt(int across, int along) const {
        const auto a = static_cast<float>(across);
        const auto b = static_cast<float>(along);
        return sample(band_.values, static_cast<float>(at_.x) + a * x_ - b * y_,
                      static_cast<float>(at_.y) + a * y_ + b * x_);
    }

    const Band& band_;
    Point at_;
    float x_;
    float y_;
    std::array<float, farthestFoot + 1> values_{};
    int foot_ = 1;
};

using Spoke = std::array<Point, border>;

const std::array<Spoke, spokes>& allSpokes() {
    static const auto all = [] {
        std::array<Spoke, spokes> made;
        for (int spoke = 0; spoke < spokes; ++spoke) {
            const double angle = 2 * std::numbers::pi * spoke / spokes;
            for (int k = 0; k < border; ++k)
                made[spoke][k] = {static_cast<int>(std::lround(k * std::cos(angle))),
                                  static_cast<int>(std::lround(k * std::sin(angle)))};
        }
        return made;
    }();
    return all;
}

void lookAround(const Band& band, Point at, Crest& crest) {
    // The surroundings are a ring of this width, which begins so far beyond the crest's reach.
    constexpr int ringGap = 3;
    constexpr int ringWidth = 4;
    // The fall into the ring is measured to this far inside it.
    constexpr int fallDepth = 2;
    // The glow leaves out this many spokes at either extreme.
    constexpr int trimmed = 4;
    const auto value = [&](const cv::Mat& plane, Point step) {
        return plane.ptr(at.y + step.y)[at.x + step.x];
    };
    const int near = static_cast<int>(crest.reach) + ringGap;
    int highest = 0;
    int opposites = 0;
    std::array<int, spokes> rivals{};
    std::array<int, spokes> falls{};
    std::array<int, spokes> rings{};
    for (int spoke = 0; spoke < spokes; ++spoke) {
        const Spoke& steps = allSpokes()[spoke];
        std::uint8_t lowest = 255;
        for (int k = 1; k <= near; ++k)
            lowest = std::min(lowest, value(band.values, steps[k]));
        highest = std::max<int>(highest, lowest);
        crest.openness += std::clamp((crest.value - lowest) / crest.contrast, 0.0F, 1.0F) / spokes;
        falls[spoke] = value(band.values, steps[near - 1]) - value(band.values, steps[near + fallDepth]);
        rings[spoke] = std::abs(falls[spoke]);
        for (int k = near; k < near + ringWidth; ++k) {
            rivals[spoke] = std::max<int>(rivals[spoke], value(band.detail, steps[k]));
            opposites += value(band.opposite, steps[k]);
        }
    }
    crest.closure = std::max(crest.value - static_cast<float>(highest), 0.0F);
    // The highest few may be the mark itself, where it goes on.
    constexpr int ownSpokes = 5;
    constexpr int others = spokes - ownSpokes;
    std::ranges::nth_element(rivals, rivals.begin() + others);
    crest.rivals = static_cast<float>(std::accumulate(rivals.begin(), rivals.begin() + others, 0)) / others;
    std::ranges::sort(falls);
    std::ranges::sort(rings);
    crest.glow = static_cast<float>(std::accumulate(falls.begin() + trimmed, falls.end() - trimmed, 0)) /
                 (spokes - 2 * trimmed);
    crest.ring = static_cast<float>(std::accumulate(rings.begin(), rings.begin() + others, 0)) / others;
    crest.opposites = static_cast<float>(opposites) / (ringWidth * spokes);
}

float tintOf(const Brightness& picture, bool dark, Point at, const std::array<Point, 2>& feet) {
    if (picture.colours.empty())
        return 0;
    const auto value = [&](const Bytes& plane, Point step) {
        const int stored = plane(boxOf(plane.extent()).nearest({at.x + step.x, at.y + step.y, 0}));
        return static_cast<float>(dark ? 255 - stored : stored);
    };
    const auto under = [&](const Bytes& plane) {
        return (value(plane, feet[0]) + value(plane, feet[1])) / 2;
    };
    const float opacity = (value(picture.gray, {}) - under(picture.gray)) / (256 - under(picture.gray));
    float misfit = 0;
    for (const Bytes& colour : picture.colours)
        misfit += std::abs(value(colour, {}) - under(colour) - opacity * (255 - under(colour))) / 3;
    return misfit;
}

/// `at` is in the band, and `place` in the picture.
std::optional<Crest> measure(const Brightness& picture, const Band& band, bool dark, Point at, Point place) {
    Crest crest{.at = place, .value = static_cast<float>(band.values.ptr(at.y)[at.x])};
    orient(band, at, crest);
    const float height = band.detail.ptr(at.y)[at.x];
    const std::array<Slope, 2> slopes{Slope(band, at, crest.acrossX, crest.acrossY, height),
                                      Slope(band, at, -crest.acrossX, -crest.acrossY, height)};
    const float side = std::max(slopes[0].level(), slopes[1].level());
    crest.contrast = crest.value - side;
    crest.opacity = crest.contrast / (256 - side);
    if (crest.contrast < leastContrast || crest.opacity < leastOpacity)
        return std::nullopt;
    crest.edge = std::min(slopes[0].steepest(), slopes[1].steepest());
    crest.step = slopes[0].level() - slopes[1].level();
    for (const Slope& slope : slopes) {
        const float half = slope.distanceToHalfHeight();
        crest.width += half;
        crest.reach = std::max(crest.reach, half);
        slope.measureFlank(crest);
    }
    lookAround(band, at, crest);
    if (crest.contrast < crest.rivals)
        return std::nullopt;
    crest.tint = tintOf(picture, dark, place, {slopes[0].foot(), slopes[1].foot()});
    return isPlausible(crest) ? std::optional(crest) : std::nullopt;
}

/// Keeps the `count` places that stand out most from the detail around them, in their order.
void keepPlainest(const Band& band, std::size_t count, std::vector<Point>& places) {
    cv::Mat around;
    cv::blur(band.detail + band.opposite, around, {border, border});
    const auto plainness = [&](Point at) {
        return static_cast<float>(band.detail.ptr(at.y)[at.x]) /
               static_cast<float>(around.ptr(at.y)[at.x] + 1);
    };
    std::vector<float> all(places.size());
    std::ranges::transform(places, all.begin(), plainness);
    std::ranges::nth_element(all, all.begin() + static_cast<std::ptrdiff_t>(count), std::greater());
    std::erase_if(places, [&](Point at) { return plainness(at) <= all[count]; });
}

std::vector<Crest> crestsOf(const Brightness& picture, const Band& band, bool dark, int firstRow) {
    std::vector<Point> places;
    for (int y = border; y < band.values.rows - border; ++y) {
        const std::uint8_t* const values = band.values.ptr(y);
        const std::uint8_t* const detail = band.detail.ptr(y);
        for (int x = border; x < band.values.cols - border; ++x) {
            const float height = detail[x];
            if (height >= leastContrast &&
                height >= leastOpacity * (height + static_cast<float>(256 - values[x])) &&
                isOnTop(values + x, static_cast<std::ptrdiff_t>(band.values.step[0]), detail[x]))
                places.push_back({x, y});
        }
    }
    if (const std::size_t share = mostCrests * bandRows / picture.gray.height(); places.size() > share)
        keepPlainest(band, share, places);
    std::vector<Crest> crests;
    for (const Point at : places) {
        if (const auto crest = measure(picture, band, dark, at, {at.x - border, firstRow + at.y - border}))
            crests.push_back(*crest);
    }
    return crests;
}

} // namespace

std::array<std::vector<Crest>, 2> findCrests(const Brightness& picture, const std::stop_token& stop) {
    const Bytes& gray = picture.gray;
    // OpenCV has no matrix of constant data.
    const cv::Mat whole(gray.height(), gray.width(), CV_8U, const_cast<std::uint8_t*>(gray.values().data()));
    const cv::Mat square = cv::Mat::ones(widestCrest, widestCrest, CV_8U);
    std::vector<std::array<std::vector<Crest>, 2>> parts((gray.height() + bandRows - 1) / bandRows);
    parallelFor(parts.size(), [&](std::size_t number) {
        if (stop.stop_requested())
            return;
        const int first = static_cast<int>(number) * bandRows;
        Band bright;
        cv::copyMakeBorder(whole.rowRange(first, std::min(first + bandRows, gray.height())), bright.values,
                           border, border, border, border, cv::BORDER_REPLICATE);
        cv::morphologyEx(bright.values, bright.detail, cv::MORPH_TOPHAT, square);
        cv::morphologyEx(bright.values, bright.opposite, cv::MORPH_BLACKHAT, square);
        parts[number] = {crestsOf(picture, bright, false, first),
                         crestsOf(picture, {~bright.values, bright.opposite, bright.detail}, true, first)};
    });
    std::array<std::vector<Crest>, 2> all;
    for (const auto& part : parts) {
        for (int tone = 0; tone < 2; ++tone)
            all[tone].insert(all[tone].end(), part[tone].begin(), part[tone].end());
    }
    return all;
}

} // namespace lacuna::detection

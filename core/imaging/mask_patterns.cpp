#include <lacuna/imaging/damage.h>

#include <lacuna/imaging/stroke.h>
#include <lacuna/support/error.h>
#include <lacuna/support/random.h>

#include <opencv2/imgproc.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace lacuna {
namespace {

int between(Random& random, int low, int high) {
    return low + static_cast<int>(random.below(high - low + 1));
}

template <class T>
void shuffle(std::vector<T>& items, Random& random) {
    for (std::size_t count = items.size(); count > 1; --count)
        std::swap(items[count - 1], items[random.below(count)]);
}

/// A mask that is drawn on until enough of it is missing.
class Canvas {
public:
    Canvas(Mask& mask, std::size_t wanted)
        : pixels_(mask.height(), mask.width(), CV_8U, mask.values().data()), wanted_(wanted) {}

    int width() const { return pixels_.cols; }
    int height() const { return pixels_.rows; }
    int shorterSide() const { return std::min(width(), height()); }
    bool full() const { return missing_ >= wanted_; }

    /// `paint` must stay within `bounds`.
    template <class Paint>
    void draw(cv::Rect bounds, Paint paint) {
        bounds &= cv::Rect(0, 0, width(), height());
        if (bounds.empty())
            return;
        missing_ -= cv::countNonZero(pixels_(bounds));
        paint(pixels_);
        missing_ += cv::countNonZero(pixels_(bounds));
    }

    void fill(const cv::Rect& box) {
        draw(box, [&](cv::Mat& pixels) { cv::rectangle(pixels, box, 1, cv::FILLED); });
    }

private:
    cv::Mat pixels_;
    std::size_t wanted_;
    std::size_t missing_ = 0;
};

cv::Rect grown(const cv::Rect& box, int margin) {
    return {box.x - margin, box.y - margin, box.width + 2 * margin, box.height + 2 * margin};
}

/// Selection sampling: exactly `wanted` pixels, with every subset equally likely.
void scatter(Mask& mask, std::size_t wanted, Random& random) {
    std::size_t left = mask.size();
    for (std::uint8_t& missing : mask.values()) {
        missing = random.below(left--) < wanted;
        wanted -= missing;
    }
}

/// Sets one page of words and prints them in random order, so that any share of it is spread evenly.
void printPage(Canvas& canvas, Random& random) {
    // The font has its own size on a picture of this side, and follows the side within these bounds.
    constexpr double usualSide = 600.0;
    constexpr double leastScale = 0.4;
    constexpr double mostScale = 3.0;
    // In pixels: the strokes and the lines' distance at that size, and what strokes get at any size.
    constexpr int usualThickness = 2;
    constexpr int usualLeading = 32;
    constexpr double extraThickness = 0.2;
    // A line starts up to so many leadings left of the picture, and a leading is as long as so many spaces.
    constexpr int mostOutdent = 3;
    constexpr int spacesInLeading = 3;
    constexpr std::array words = {"matrix", "rank",   "singular", "value",  "missing", "pixel",  "restore",
                                  "Lacuna", "sample", "noise",    "bound",  "image",   "sparse", "Gaussian",
                                  "low",    "2048",   "patch",    "smooth", "iterate", "PSNR"};
    const double scale = std::clamp(canvas.shorterSide() / usualSide, leastScale, mostScale);
    const int thickness = static_cast<int>(std::lround(usualThickness * scale + extraThickness));
    const int leading = static_cast<int>(usualLeading * scale);
    std::vector<std::pair<const char*, cv::Rect>> page;
    for (int y = -between(random, 0, leading); y < canvas.height(); y += leading) {
        for (int x = -between(random, 0, mostOutdent * leading); x < canvas.width();) {
            const char* word = words[random.below(words.size())];
            const cv::Size size = cv::getTextSize(word, cv::FONT_HERSHEY_SIMPLEX, scale, thickness, nullptr);
            page.emplace_back(word, cv::Rect({x, y}, size));
            x += size.width + leading / spacesInLeading;
        }
    }
    shuffle(page, random);
    for (std::size_t i = 0; i < page.size() && !canvas.full(); ++i) {
        const cv::Rect box = page[i].second;
        canvas.draw(grown(box, leading), [&](cv::Mat& pixels) {
            cv::putText(pixels, page[i].first, {box.x, box.br().y}, cv::FONT_HERSHEY_SIMPLEX, scale, 1,
                        thickness);
        });
    }
}

void scratch(Canvas& canvas, Random& random) {
    // The greatest thickness and a segment's length are such parts of the picture's side, within bounds in
    // pixels.
    constexpr int thicknessesInSide = 64;
    constexpr int thickest = 4;
    constexpr double stepsInSide = 20.0;
    constexpr double shortestStep = 2.0;
    constexpr double longestStep = 40.0;
    constexpr int fewestSegments = 4;
    constexpr int mostSegments = 10;
    // The deviation of the tangent of each turn.
    constexpr double bend = 0.3;
    const int thickness =
        between(random, 1, std::clamp(canvas.shorterSide() / thicknessesInSide, 1, thickest));
    const double step = std::clamp(canvas.shorterSide() / stepsInSide, shortestStep, longestStep);
    cv::Point2d at{random.uniform(0, canvas.width()), random.uniform(0, canvas.height())};
    cv::Point2d heading{random.normal(), random.normal()};
    for (int segment = between(random, fewestSegments, mostSegments); segment > 0 && !canvas.full();
         --segment) {
        heading /= cv::norm(heading);
        const cv::Point2d to = at + step * heading;
        canvas.draw(grown(cv::Rect(cv::Point(at), cv::Point(to)), thickness + 2),
                    [&](cv::Mat& pixels) { cv::line(pixels, at, to, 1, thickness); });
        heading += bend * random.normal() * cv::Point2d(-heading.y, heading.x);
        at = to;
    }
}

void dropBlock(Canvas& canvas, Random& random) {
    // A block is such a part of the picture's side, up to this many pixels.
    constexpr int blocksInSide = 16;
    constexpr int largestSide = 16;
    const int side = std::clamp(canvas.shorterSide() / blocksInSide, 1, largestSide);
    canvas.fill({between(random, 1 - side, canvas.width() - 1),
                 between(random, 1 - side, canvas.height() - 1), side, side});
}

void dropLines(Canvas& canvas, Random& random) {
    std::vector<cv::Rect> lines;
    for (int y = 0; y < canvas.height() && canvas.height() > 1; ++y)
        lines.emplace_back(0, y, canvas.width(), 1);
    for (int x = 0; x < canvas.width() && canvas.width() > 1; ++x)
        lines.emplace_back(x, 0, 1, canvas.height());
    shuffle(lines, random);
    for (std::size_t i = 0; i < lines.size() && !canvas.full(); ++i)
        canvas.fill(lines[i]);
}

/// How many of `count` things are to go. One always stays.
std::size_t lostOf(std::size_t count, double keep) {
    return count - std::max<std::size_t>(std::llround(keep * static_cast<double>(count)), 1);
}

/// On a tiny image, the last stroke can take all that was left.
void keepOne(Mask& mask, Random& random) {
    if (std::ranges::find(mask.values(), 0) == mask.values().end())
        mask[random.below(mask.size())] = 0;
}

void dropSlices(Mask& mask, Axis axis, double keep, Random& random) {
    Mask lost({sliceCount(mask.extent(), axis), 1});
    scatter(lost, std::max<std::size_t>(lostOf(lost.size(), keep), keep < 1 && lost.size() > 1 ? 1 : 0),
            random);
    forVoxels(boxOf(mask.extent()), [&](Voxel at) { mask(at) = lost[at[static_cast<int>(axis)]]; });
}

void dropBalls(Mask& mask, const Image& image, double keep, Random& random) {
    const auto anywhere = [&] {
        return eachAxis([&](int axis) { return between(random, 0, sidesOf(mask.extent())[axis] - 1); });
    };
    const auto valueAt = [&](Voxel at) { return image.at(at.x, at.y, at.z); };
    constexpr int samples = 1000;
    double mean = 0;
    for (int i = 0; i < samples; ++i) {
        const double value = valueAt(anywhere());
        mean += std::isfinite(value) ? value / samples : 0;
    }
    const Spacing& spacing = image.metadata().spacing;
    const double finest =
        image.extent().isVolume() ? std::ranges::min(spacing) : std::min(spacing[0], spacing[1]);
    // How often a ball's place is drawn again.
    constexpr int mostTries = 20;
    // In voxels of the finest axis.
    constexpr int leastRadius = 2;
    constexpr int mostRadius = 6;
    for (std::size_t lost = 0; lost < lostOf(mask.size(), keep);) {
        // A lesion in the air would test nothing.
        Voxel at = anywhere();
        for (int tries = 0; tries < mostTries && !(valueAt(at) > mean && mask(at) == 0); ++tries)
            at = anywhere();
        const Vector3 centre{at.x + 0.5, at.y + 0.5, at.z + 0.5};
        const double radius = finest * random.uniform(leastRadius, mostRadius);
        lost += paint(mask, {centre, centre, {radius / spacing[0], radius / spacing[1], radius / spacing[2]}},
                      true);
    }
}

} // namespace

bool spansSlices(Pattern pattern) {
    return pattern == Pattern::Slices || pattern == Pattern::Lesions;
}

Mask makeVolumeMask(const Image& image, const Damage& damage, Axis axis) {
    validate(damage);
    if (damage.pattern == Pattern::Slices && !image.extent().isVolume())
        throw Error("the pattern 'slices' needs a volume, and this image is 2-D; 'lines' is its counterpart");
    Mask mask(image.extent());
    Random random(damage.seed);
    if (damage.pattern == Pattern::Slices)
        dropSlices(mask, axis, damage.keep, random);
    else
        dropBalls(mask, image, damage.keep, random);
    keepOne(mask, random);
    return mask;
}

Mask makeMask(const Extent& extent, const Damage& damage, int slice) {
    if (spansSlices(damage.pattern))
        return makeVolumeMask(Image(extent, SampleType::UInt8), damage, Axis::Z);
    validate(damage);
    Mask mask(extent);
    Random random(damage.seed, 2 * static_cast<std::uint64_t>(slice));
    const std::size_t wanted = lostOf(mask.size(), damage.keep);
    Canvas canvas(mask, wanted);
    const auto repeat = [&](void (*drawOne)(Canvas&, Random&)) {
        while (!canvas.full())
            drawOne(canvas, random);
    };
    switch (damage.pattern) {
    case Pattern::Random:
        scatter(mask, wanted, random);
        break;
    case Pattern::Text:
        repeat(printPage);
        break;
    case Pattern::Scratches:
        repeat(scratch);
        break;
    case Pattern::Blocks:
        repeat(dropBlock);
        break;
    case Pattern::Lines:
        repeat(dropLines);
        break;
    case Pattern::None:
    case Pattern::Slices:
    case Pattern::Lesions:
        break;
    }
    keepOne(mask, random);
    return mask;
}

} // namespace lacuna

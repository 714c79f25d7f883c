#include <lacuna/imaging/damage.h>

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
    constexpr std::array words = {"matrix", "rank",   "singular", "value",  "missing", "pixel",  "restore",
                                  "Lacuna", "sample", "noise",    "bound",  "image",   "sparse", "Gaussian",
                                  "low",    "2048",   "patch",    "smooth", "iterate", "PSNR"};
    const double scale = std::clamp(canvas.shorterSide() / 600.0, 0.4, 3.0);
    const int thickness = static_cast<int>(std::lround(2 * scale + 0.2));
    const int leading = static_cast<int>(32 * scale);
    std::vector<std::pair<const char*, cv::Rect>> page;
    for (int y = -between(random, 0, leading); y < canvas.height(); y += leading) {
        for (int x = -between(random, 0, 3 * leading); x < canvas.width();) {
            const char* word = words[random.below(words.size())];
            const cv::Size size = cv::getTextSize(word, cv::FONT_HERSHEY_SIMPLEX, scale, thickness, nullptr);
            page.emplace_back(word, cv::Rect({x, y}, size));
            x += size.width + leading / 3;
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
    const int thickness = between(random, 1, std::clamp(canvas.shorterSide() / 64, 1, 4));
    const double step = std::clamp(canvas.shorterSide() / 20.0, 2.0, 40.0);
    cv::Point2d at{random.uniform(0, canvas.width()), random.uniform(0, canvas.height())};
    cv::Point2d heading{random.normal(), random.normal()};
    for (int segment = between(random, 4, 10); segment > 0 && !canvas.full(); --segment) {
        heading /= cv::norm(heading);
        const cv::Point2d to = at + step * heading;
        canvas.draw(grown(cv::Rect(cv::Point(at), cv::Point(to)), thickness + 2),
                    [&](cv::Mat& pixels) { cv::line(pixels, at, to, 1, thickness); });
        heading += 0.3 * random.normal() * cv::Point2d(-heading.y, heading.x);
        at = to;
    }
}

void dropBlock(Canvas& canvas, Random& random) {
    const int side = std::clamp(canvas.shorterSide() / 16, 1, 16);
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

} // namespace

Mask makeMask(const Extent& extent, const Damage& damage, int slice) {
    validate(damage);
    Mask mask(extent);
    Random random(damage.seed, 2 * static_cast<std::uint64_t>(slice));
    const auto kept = static_cast<std::size_t>(std::llround(damage.keep * static_cast<double>(mask.size())));
    const std::size_t wanted = mask.size() - std::max<std::size_t>(kept, 1);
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
        break;
    }
    // On a tiny image, the last stroke can take all that was left.
    if (std::ranges::find(mask.values(), 0) == mask.values().end())
        mask[random.below(mask.size())] = 0;
    return mask;
}

} // namespace lacuna

#include <lacuna/patches/holes/exemplars.h>

#include <lacuna/patches/holes/smooth_fill.h>
#include <lacuna/patches/tiling/regions.h>
#include <lacuna/support/random.h>

#include <array>
#include <cmath>

namespace lacuna::patches {
namespace {

constexpr int side = 8;

/// One scale of the picture, and the source of each patch that touches its hole. A patch is named by its
/// corner.
class Level {
public:
    /// Finds the sources, starting from those of the next coarser scale.
    Level(Channels values, const Mask& hole, const std::stop_token& stop);

    bool solved() const { return !sources_.empty() && !stop_.stop_requested(); }
    /// The mean of the copies over each pixel, which count less away from their centres, on this scale.
    Channels vote(float deviation) const;

private:
    struct Match {
        Point source;
        float cost = 0;
    };

    bool isSource(Point at) const {
        return at.x >= 0 && at.y >= 0 && at.x < touches_.width() && at.y < touches_.height() &&
               touches_(at.x, at.y) == 0;
    }
    void findTargets();
    /// Returns whether there was a coarser scale.
    bool inherit();
    float distance(Point target, Point source, float limit) const;
    void search(int direction);
    void fillHole();

    Channels values_;
    const Mask& hole_;
    const std::stop_token& stop_;
    Random random_{1};
    Mask touches_;
    std::vector<Point> targets_;
    std::vector<Point> sources_;
    Grid<Match> matches_;
};

Level::Level(Channels values, const Mask& hole, const std::stop_token& stop)
    : values_(std::move(values)), hole_(hole), stop_(stop) {
    if (std::min(hole.width(), hole.height()) >= side && !stop.stop_requested())
        findTargets();
    if (!solved())
        return;
    for (const Point target : targets_)
        matches_(target.x, target.y).source = sources_[random_.below(sources_.size())];
    const bool inherited = inherit();
    // Coarse scales are cheap, and decide the most.
    const int passes = targets_.size() > 20000 ? 2 : 6;
    for (int pass = 0; pass < passes; ++pass) {
        if (pass > 0 || inherited)
            fillHole();
        search(1);
        search(-1);
    }
}

void Level::findTargets() {
    const Extent corners{hole_.width() - side + 1, hole_.height() - side + 1};
    const Mask near = dilate(hole_, 0, side - 1);
    touches_ = Mask(corners);
    matches_ = Grid<Match>(corners);
    for (int y = 0; y < corners.height; ++y) {
        for (int x = 0; x < corners.width; ++x) {
            touches_(x, y) = near(x, y);
            (near(x, y) != 0 ? targets_ : sources_).push_back({x, y});
        }
    }
}

bool Level::inherit() {
    if (deepHoles(hole_, 2 * side).empty())
        return false;
    const Mask halfHole = halveMask(hole_, 4);
    const Level half(halveValues(values_, Mask(hole_.extent())), halfHole, stop_);
    if (!half.solved())
        return false;
    for (const Point target : targets_) {
        const Point above{std::clamp((target.x - side / 2) / 2, 0, half.touches_.width() - 1),
                          std::clamp((target.y - side / 2) / 2, 0, half.touches_.height() - 1)};
        const Point from = half.matches_(above.x, above.y).source;
        const Point source{target.x + 2 * (from.x - above.x), target.y + 2 * (from.y - above.y)};
        if (isSource(source))
            matches_(target.x, target.y) = {source, half.matches_(above.x, above.y).cost};
        else
            matches_(target.x, target.y).cost = INFINITY;
    }
    return true;
}

/// The squared distance, or any value from `limit` up if it is that large.
float Level::distance(Point target, Point source, float limit) const {
    float total = 0;
    for (int channel = 0; channel < values_.extent().depth && total < limit; ++channel) {
        std::array<float, side> sums{};
        for (int y = 0; y < side; ++y) {
            const float* const here = &values_(target.x, target.y + y, channel);
            const float* const there = &values_(source.x, source.y + y, channel);
#pragma omp simd
            for (int x = 0; x < side; ++x)
                sums[x] += (here[x] - there[x]) * (here[x] - there[x]);
        }
        for (const float sum : sums)
            total += sum;
    }
    return total;
}

/// Offers each patch the sources of the two neighbours before it, and random ones ever nearer to its own.
void Level::search(int direction) {
    for (std::size_t i = 0; i < targets_.size() && !stop_.stop_requested(); ++i) {
        const Point target = targets_[direction > 0 ? i : targets_.size() - 1 - i];
        Match& match = matches_(target.x, target.y);
        match.cost = distance(target, match.source, INFINITY);
        const auto offer = [&](Point source) {
            if (!isSource(source) || source == match.source)
                return;
            if (const float cost = distance(target, source, match.cost); cost < match.cost)
                match = {source, cost};
        };
        for (const Point step : {Point{direction, 0}, Point{0, direction}}) {
            const Point from = matches_(std::clamp(target.x - step.x, 0, touches_.width() - 1),
                                        std::clamp(target.y - step.y, 0, touches_.height() - 1))
                                   .source;
            offer({from.x + step.x, from.y + step.y});
        }
        offer(sources_[random_.below(sources_.size())]);
        for (int radius = 32; radius > 0; radius /= 2) {
            const auto jump = [&] { return static_cast<int>(random_.below(2 * radius + 1)) - radius; };
            offer({match.source.x + jump(), match.source.y + jump()});
        }
    }
}

Channels Level::vote(float deviation) const {
    std::array<float, side> taper{};
    for (int i = 0; i < side; ++i)
        taper[i] = std::exp(-0.5F * std::pow((static_cast<float>(i) - (side - 1) / 2.0F) / deviation, 2.0F));
    Channels sums(values_.extent());
    Grid<float> weights(hole_.extent());
    for (std::size_t i = 0; i < targets_.size() && !stop_.stop_requested(); ++i) {
        const Point target = targets_[i];
        const Match& match = matches_(target.x, target.y);
        for (int y = 0; y < side; ++y) {
            const float weight = taper[y] / (match.cost + 0.01F);
            for (int x = 0; x < side; ++x)
                weights(target.x + x, target.y + y) += weight * taper[x];
            for (int channel = 0; channel < sums.extent().depth; ++channel) {
                float* const to = &sums(target.x, target.y + y, channel);
                const float* const from = &values_(match.source.x, match.source.y + y, channel);
#pragma omp simd
                for (int x = 0; x < side; ++x)
                    to[x] += weight * taper[x] * from[x];
            }
        }
    }
    for (std::size_t first = 0; first < sums.size(); first += weights.size()) {
        for (std::size_t i = 0; i < weights.size(); ++i)
            sums[first + i] = weights[i] > 1e-30F ? sums[first + i] / weights[i] : values_[first + i];
    }
    return sums;
}

void Level::fillHole() {
    const Channels voted = vote(side / 2.0F);
    for (std::size_t first = 0; first < voted.size(); first += hole_.size()) {
        for (std::size_t i = 0; i < hole_.size(); ++i)
            values_[first + i] = hole_[i] != 0 ? voted[first + i] : values_[first + i];
    }
}

} // namespace

Channels copyExemplars(const Channels& values, const Mask& hole, const std::stop_token& stop) {
    const Level level(values, hole, stop);
    // A narrow vote keeps the grain that a mean of many copies would lose.
    Channels copied = level.solved() ? level.vote(0.8F) : Channels();
    return level.solved() ? std::move(copied) : Channels();
}

} // namespace lacuna::patches

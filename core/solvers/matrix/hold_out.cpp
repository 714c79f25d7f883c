#include <lacuna/solvers/matrix/hold_out.h>

#include <lacuna/support/random.h>

#include <algorithm>
#include <numeric>

namespace lacuna {
namespace {

/// Whether the known pixels of a row differ less from their neighbours than from the row's mean. In a matrix
/// whose columns come in no order they differ twice as much.
bool looksLikeAPicture(const Image& image, const Mask& missing) {
    constexpr int mostRows = 64;
    const int stride = std::max(1, image.height() / mostRows);
    double steps = 0;
    double spread = 0;
    for (int y = 0; y < image.height(); y += stride) {
        double count = 0;
        double mean = 0;
        double last = 0;
        for (int x = 0; x < image.width(); ++x) {
            if (missing(x, y) != 0)
                continue;
            const double value = image.at(x, y);
            const double offset = value - mean;
            steps += count > 0 ? (value - last) * (value - last) : 0;
            mean += offset / ++count;
            spread += offset * (value - mean);
            last = value;
        }
    }
    constexpr double halfway = 1.5;
    return steps < halfway * spread;
}

/// The side of the cells in which pixels are held out together: 1 if the missing ones are scattered, and more
/// the longer their runs are than chance would make them.
int cellSide(const Mask& missing, double known) {
    double runs = 0;
    for (int y = 0; y < missing.height(); ++y) {
        const std::span<const std::uint8_t> row = missing.row(y);
        runs += std::transform_reduce(row.begin() + 1, row.end(), row.begin(), static_cast<int>(row[0]),
                                      std::plus(), [](int mark, int before) { return mark & ~before; });
    }
    const auto size = static_cast<double>(missing.size());
    constexpr double widest = 6;
    return static_cast<int>(
        std::lround(std::clamp((size - known) / runs * known / size * 2 - 1, 1.0, widest)));
}

} // namespace

Mask chooseHeldOut(const Image& image, const Mask& missing, const std::stop_token& stop) {
    constexpr double leastKnown = 1000;
    // Enough to tell iterates apart, and too few to be missed.
    constexpr double usualShare = 0.015;
    constexpr double fewest = 400;
    constexpr double most = 3000;
    constexpr double mostShare = 0.08;

    const auto known = static_cast<double>(missing.size() - countMissing(missing));
    if (known < leastKnown || countMissing(missing) == 0 || !looksLikeAPicture(image, missing))
        return {};
    const double wanted = std::min(std::clamp(usualShare * known, fewest, most), mostShare * known);

    // Each row and column spares at most one in `lineShare` of its known pixels.
    constexpr int lineShare = 6;
    std::vector<int> inColumn(missing.width());
    std::vector<int> inRow(missing.height());
    for (int y = 0; y < missing.height(); ++y) {
        for (int x = 0; x < missing.width(); ++x) {
            inColumn[x] += missing(x, y) == 0 ? 1 : 0;
            inRow[y] += missing(x, y) == 0 ? 1 : 0;
        }
    }
    // A wide hole is harder to fill than a single pixel, so pieces of the holes themselves are laid
    // elsewhere.
    const int side = cellSide(missing, known);
    const auto isCandidate = [&](int x, int y) {
        return missing(x, y) == 0 &&
               (side == 1 || missing((x + 2 * missing.width() / 5) % missing.width(),
                                     (y + 3 * missing.height() / 7) % missing.height()) != 0);
    };
    const double share =
        wanted / (side == 1 ? known : known * (1 - known / static_cast<double>(missing.size())));
    const auto isChosen = [&](int x, int y) {
        // Simulated damage draws from the low streams.
        return Random(y / side * missing.width() + x / side, 1ULL << 42).uniform() < share;
    };
    Mask held(missing.extent());
    for (int y = 0; y < missing.height() && !stop.stop_requested(); ++y) {
        for (int x = 0; x < missing.width(); ++x) {
            if (!isChosen(x, y) || !isCandidate(x, y) || std::min(inColumn[x], inRow[y]) < lineShare)
                continue;
            held(x, y) = 1;
            inColumn[x] -= lineShare;
            inRow[y] -= lineShare;
        }
    }
    constexpr std::size_t leastHeld = 40;
    return countMissing(held) >= leastHeld ? std::move(held) : Mask();
}

void Validation::add(const linalg::LowRank& matrix, const Summary& summary, double error) {
    latestError_ = error;
    latest_ = summary.last.iteration;
    if (error < bestError_) {
        bestError_ = error;
        best_ = {matrix, summary};
    }
}

bool Validation::hasWorsened() const {
    // Differences mean nothing once the matrix has been recovered.
    constexpr double recoveredError = 1e-3;
    return latestError_ > std::max(bestError_, recoveredError);
}

bool Validation::isOver() const {
    constexpr int leastPatience = 60;
    const int best = best_.summary.last.iteration;
    return hasWorsened() && latest_ - best >= std::max(leastPatience, best);
}

} // namespace lacuna

// Telea, "An image inpainting technique based on the fast marching method" (2004), as OpenCV implements it.

#include <lacuna/imaging/value_range.h>
#include <lacuna/solvers/solver_spec.h>
#include <lacuna/support/parallel.h>

#include <opencv2/imgproc.hpp>
#include <opencv2/photo.hpp>

#include <cmath>

namespace lacuna {
namespace {

/// OpenCV rounds and adds a gradient term in units of one gray level, whatever the sample type, so it is
/// given the known values spread over the levels of 16 bits.
constexpr double levels = 65535;

/// OpenCV cannot be interrupted, so it is given one tile at a time.
struct Tile {
    /// The pixels to fill.
    cv::Rect core;
    /// Those, and all that is near enough to matter to them.
    cv::Rect context;
};

std::vector<Tile> tilesWithHoles(const Mask& missing, int radius) {
    cv::Mat_<std::uint8_t> holes(missing.height(), missing.width());
    std::ranges::copy(missing.values(), holes.data);
    cv::Mat distances;
    double deepest = UINT8_MAX;
    // Bytes are far quicker, and enough unless they saturate.
    for (const int type : {CV_8U, CV_32F}) {
        if (deepest < UINT8_MAX)
            break;
        cv::distanceTransform(holes, distances, cv::DIST_L1, 3, type);
        cv::minMaxLoc(distances, nullptr, &deepest);
    }
    const int reach = 2 * (static_cast<int>(deepest) + radius);
    const int side = std::max(128, 8 * reach);

    const cv::Rect whole({}, holes.size());
    std::vector<Tile> tiles;
    for (int top = 0; top < whole.height; top += side) {
        for (int left = 0; left < whole.width; left += side) {
            const cv::Rect core = cv::Rect(left, top, side, side) & whole;
            if (cv::countNonZero(holes(core)) > 0)
                tiles.push_back(
                    {core, cv::Rect(left - reach, top - reach, side + 2 * reach, side + 2 * reach) & whole});
        }
    }
    return tiles;
}

/// Reads known pixels only and writes missing ones only, so tiles can share the plane.
void fillTile(Plane& plane, const Mask& missing, const Tile& tile, const Range& range, int radius) {
    const double level = range.span() > 0 ? range.span() / levels : 1;
    // OpenCV reads outside an image of one row or column, and mishandles the outermost pixels of any other.
    const cv::Point origin = tile.context.tl() - cv::Point(1, 1);
    const cv::Size size = tile.context.size() + cv::Size(2, 2);
    cv::Mat_<std::uint16_t> damaged(size, 0);
    cv::Mat_<std::uint8_t> holes(size, 0);
    for (int y = 0; y < size.height; ++y) {
        for (int x = 0; x < size.width; ++x) {
            const int u = std::clamp(origin.x + x, 0, plane.width() - 1);
            const int v = std::clamp(origin.y + y, 0, plane.height() - 1);
            holes(y, x) = missing(u, v);
            if (missing(u, v) == 0)
                damaged(y, x) = cv::saturate_cast<std::uint16_t>((plane(u, v) - range.low) / level);
        }
    }
    cv::Mat_<std::uint16_t> filled;
    cv::inpaint(damaged, holes, filled, radius, cv::INPAINT_TELEA);
    for (int y = tile.core.y; y < tile.core.br().y; ++y) {
        for (int x = tile.core.x; x < tile.core.br().x; ++x) {
            if (missing(x, y) != 0)
                plane(x, y) = range.low + filled(y - origin.y, x - origin.x) * (range.span() / levels);
        }
    }
}

/// The same method on the means of the known pixels in blocks of this side, enlarged again.
Image roughFill(const InverseProblem& problem, const Range& range, int side) {
    const Mask& missing = problem.missing;
    const cv::Size size((missing.width() + side - 1) / side, (missing.height() + side - 1) / side);
    Image result = problem.image;
    for (int channel = 0; channel < result.channels(); ++channel) {
        Plane plane = result.plane(channel);
        Plane means({size.width, size.height});
        Plane counts(means.extent());
        for (int y = 0; y < plane.height(); ++y) {
            for (int x = 0; x < plane.width(); ++x) {
                if (missing(x, y) == 0)
                    means(x / side, y / side) +=
                        (plane(x, y) - means(x / side, y / side)) / ++counts(x / side, y / side);
            }
        }
        Mask empty(means.extent());
        std::ranges::transform(counts.values(), empty.values().begin(),
                               [](double count) { return count == 0; });
        fillTile(means, empty, {cv::Rect({}, size), cv::Rect({}, size)}, range, 1);
        cv::Mat_<double> enlarged;
        cv::resize(cv::Mat_<double>(size.height, size.width, means.values().data()), enlarged, size * side);
        for (int y = 0; y < plane.height(); ++y) {
            for (int x = 0; x < plane.width(); ++x)
                plane(x, y) = missing(x, y) == 0 ? plane(x, y) : enlarged(y, x);
        }
        result.setPlane(channel, plane);
    }
    return result;
}

Solution solve(const InverseProblem& problem, const Parameters& parameters, const RunObserver& observer,
               const std::stop_token& stop) {
    const int radius = parameters.integer("radius");
    const Range range = dataRange(problem.image, &problem.missing);
    IterationRecord record{.hasObjective = false};
    // The method has no iterate before its result, so a long run shows a rough one first.
    constexpr double quickCount = 5000;
    const int side =
        static_cast<int>(std::sqrt(static_cast<double>(countMissing(problem.missing)) / quickCount));
    // A cancel gives it back if it has been made, or is quick to make.
    constexpr std::size_t quickPixels = 1 << 20;
    Image shown;
    const CurrentImage rough = [&] { return shown = roughFill(problem, range, side); };
    const auto cancelled = [&] {
        if (record.iteration > 0 && shown.empty() && problem.missing.size() <= quickPixels)
            rough();
        return Solution{std::move(shown), stoppedBy(StopCriterion::Cancel, {.last = record})};
    };
    if (side > 1 && !stop.stop_requested()) {
        record.iteration = 1;
        record.progress = 0;
        if (observer)
            observer({.point = {record}, .estimate = rough});
    }

    if (stop.stop_requested())
        return cancelled();
    const std::vector<Tile> tiles = tilesWithHoles(problem.missing, radius);
    if (stop.stop_requested())
        return cancelled();
    Solution solution{problem.image, stoppedBy(StopCriterion::Schedule, {.last = record})};
    for (int channel = 0; channel < problem.image.channels() && !stop.stop_requested(); ++channel) {
        Plane plane = problem.image.plane(channel);
        parallelFor(tiles.size(), [&](std::size_t index) {
            if (!stop.stop_requested())
                fillTile(plane, problem.missing, tiles[index], range, radius);
        });
        if (stop.stop_requested())
            break;
        solution.image.setPlane(channel, plane);
    }
    if (stop.stop_requested())
        return cancelled();
    ++solution.summary.last.iteration;
    solution.summary.last.progress = 1;
    if (observer)
        observer({.point = {solution.summary.last}, .estimate = [&] { return solution.image; }});
    return solution;
}

} // namespace

SolverSpec teleaSolver() {
    return {.id = "telea",
            .label = "Telea",
            .help = "OpenCV's fast marching fill, which works inwards from the edge of each hole in one "
                    "pass. It is quick, blurs texture and removes no noise.",
            .parameters = {{"radius", "Radius", "How far around a missing pixel to look, in pixels.",
                            ParameterSpec::Kind::Integer, 1, 20, Scale::Linear, 3.0}},
            .solve = solve,
            .traits = {.removesNoise = false}};
}

} // namespace lacuna

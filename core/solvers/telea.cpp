// Telea, "An image inpainting technique based on the fast marching method" (2004), as OpenCV implements it.

#include <lacuna/imaging/value_range.h>
#include <lacuna/solvers/solver.h>

#include <opencv2/photo.hpp>

namespace lacuna {
namespace {

/// OpenCV rounds and adds a gradient term in units of one gray level, whatever the sample type, so it is
/// given the known values spread over the levels of 16 bits.
constexpr double levels = 65535;

void fillChannel(Plane& plane, const Mask& missing, const Range& range, double radius) {
    const double level = range.span() > 0 ? range.span() / levels : 1;
    // OpenCV reads outside an image of one row or column, and mishandles the outermost pixels of any other.
    constexpr int margin = 1;
    const cv::Size size(plane.width() + 2 * margin, plane.height() + 2 * margin);
    cv::Mat_<std::uint16_t> damaged(size, 0);
    cv::Mat_<std::uint8_t> holes(size, 0);
    for (int y = 0; y < size.height; ++y) {
        for (int x = 0; x < size.width; ++x) {
            const int u = std::clamp(x - margin, 0, plane.width() - 1);
            const int v = std::clamp(y - margin, 0, plane.height() - 1);
            holes(y, x) = missing(u, v);
            if (missing(u, v) == 0)
                damaged(y, x) = cv::saturate_cast<std::uint16_t>((plane(u, v) - range.low) / level);
        }
    }
    cv::Mat_<std::uint16_t> filled;
    cv::inpaint(damaged, holes, filled, radius, cv::INPAINT_TELEA);
    for (int y = 0; y < plane.height(); ++y) {
        for (int x = 0; x < plane.width(); ++x) {
            if (missing(x, y) != 0)
                plane(x, y) = range.low + filled(y + margin, x + margin) * (range.span() / levels);
        }
    }
}

Solution solve(const Problem& problem, const Parameters& parameters, const Observer& observer,
               const std::stop_token& stop) {
    const Range range = dataRange(problem.image, &problem.missing);
    Solution solution{problem.image,
                      {.stopReason = StopReason::Converged, .last = {.iteration = 1, .progress = 1}}};
    for (int channel = 0; channel < problem.image.channels() && !stop.stop_requested(); ++channel) {
        Plane plane = problem.image.plane(channel);
        fillChannel(plane, problem.missing, range, parameters.real("radius"));
        solution.image.setPlane(channel, plane);
    }
    if (stop.stop_requested())
        return {.summary = {.stopReason = StopReason::Cancelled}};
    if (observer)
        observer(solution.summary.last, [&] { return solution.image; });
    return solution;
}

} // namespace

Solver teleaSolver() {
    return {.id = "telea",
            .label = "Telea (baseline)",
            .help =
                "OpenCV's fast marching fill, which works inwards from the edge of each hole in one pass. "
                "It is quick, blurs texture and removes no noise.",
            .parameters = {{"radius", "Radius", "How far around a missing pixel to look, in pixels.",
                            ParameterSpec::Kind::Integer, 1, 20, Scale::Linear, 3.0}},
            .solve = solve};
}

} // namespace lacuna

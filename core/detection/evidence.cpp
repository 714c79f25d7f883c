#include <lacuna/detection/evidence.h>

#include <opencv2/imgproc.hpp>

#include <cmath>

namespace lacuna::detection {
namespace {

/// The side of the smallest halved copy.
constexpr int smallestSide = 200;
/// A copy of up to this many pixels is also looked at mirrored in its diagonal, and the two views are
/// averaged.
constexpr std::size_t mostForTwoViews = 1'300'000;

cv::Mat matrixOf(Bytes& plane) {
    return {plane.height(), plane.width(), CV_8U, &plane[0]};
}

/// `evidence` gets the extent of the picture as the network sees it.
learned::Inference inferenceOf(const Photo& photo, bool transposed, Evidence& evidence) {
    const Extent& own = photo.extent();
    const Extent extent = transposed ? Extent{own.height, own.width} : own;
    evidence = {Bytes(extent), Bytes(extent)};
    const auto read = [&photo, transposed](Point first, int channel, std::span<float> values) {
        const Bytes& plane = photo.planes[channel % photo.planes.size()];
        const std::uint8_t* const start = transposed ? &plane(first.y, first.x) : &plane(first.x, first.y);
        const std::size_t step = transposed ? plane.width() : 1;
        for (std::size_t x = 0; x < values.size(); ++x)
            values[x] = static_cast<float>(start[x * step]) / 255;
    };
    const auto write = [&evidence](Point first, int output, std::span<const float> values) {
        std::ranges::transform(values, &(output == 0 ? evidence.body : evidence.reach)(first.x, first.y),
                               byteOf);
    };
    return {extent, read, write};
}

/// A halved copy speaks only for what is at least three of its pixels wide. Anything thinner was plainer on
/// the finer copy, and is often lettering or a button that has shrunk to a speck.
void addCoarser(Bytes& coarse, Bytes& fine) {
    cv::Mat wide;
    cv::morphologyEx(matrixOf(coarse), wide, cv::MORPH_OPEN, cv::Mat::ones(3, 3, CV_8U));
    cv::resize(wide, wide, {}, 2, 2);
    cv::Mat both = matrixOf(fine);
    cv::max(both, wide(cv::Rect({}, both.size())), both);
}

} // namespace

int halvingsFor(const Extent& extent) {
    const double side =
        std::min(std::sqrt(static_cast<double>(extent.count())), 2.0 * std::min(extent.width, extent.height));
    return std::max(static_cast<int>(std::log2(side / smallestSide)), 0);
}

Evidence evidenceIn(const Photo& photo, int halvings, const learned::Progress& progress,
                    const std::stop_token& stop) {
    std::vector<Photo> copies(halvings);
    std::vector<std::array<Evidence, 2>> views(halvings + 1);
    std::vector<learned::Inference> inferences;
    const Photo* copy = &photo;
    for (int level = 0; level <= halvings; ++level) {
        if (level > 0)
            copy = &(copies[level - 1] = halved(*copy));
        inferences.push_back(inferenceOf(*copy, false, views[level][0]));
        if (copy->extent().count() <= mostForTwoViews)
            inferences.push_back(inferenceOf(*copy, true, views[level][1]));
    }
    learned::infer(learned::Network::Damage, inferences, stop, progress);

    for (int level = halvings; level >= 0 && !stop.stop_requested(); --level) {
        for (Bytes Evidence::*const part : {&Evidence::body, &Evidence::reach}) {
            cv::Mat own = matrixOf(views[level][0].*part);
            if (Bytes& other = views[level][1].*part; !other.empty())
                cv::addWeighted(own, 0.5, matrixOf(other).t(), 0.5, 0, own);
            if (level < halvings)
                addCoarser(views[level + 1][0].*part, views[level][0].*part);
        }
    }
    return std::move(views[0][0]);
}

} // namespace lacuna::detection

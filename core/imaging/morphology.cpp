#include <lacuna/imaging/morphology.h>

#include <opencv2/imgproc.hpp>

#include <cmath>

namespace lacuna {
namespace {

cv::Mat planeOf(Mask& mask, int z) {
    return {mask.height(), mask.width(), CV_8U, &mask(0, 0, z)};
}

} // namespace

Mask dilate(Mask mask, Voxel before, Voxel after) {
    const int depth = mask.extent().depth;
    const Voxel sides = before + after + cube(1);
    const auto add = [&](int z, int first, int last) {
        cv::Mat plane = planeOf(mask, z);
        for (int other = std::max(first, 0); other <= std::min(last, depth - 1); ++other)
            plane |= planeOf(mask, other);
    };
    for (int z = 0; z < depth; ++z) {
        add(z, z + 1, z + after.z);
        cv::Mat plane = planeOf(mask, z);
        cv::dilate(plane, plane, cv::Mat::ones(sides.y, sides.x, CV_8U), {before.x, before.y});
    }
    for (int z = depth - 1; z > 0; --z)
        add(z, z - before.z, z - 1);
    return mask;
}

Mask dilateRound(Mask mask, int radius) {
    cv::Mat disc(2 * radius + 1, 2 * radius + 1, CV_8U);
    forVoxels(boxAt({}).grown({radius, radius, 0}), [&](Voxel at) {
        disc.at<std::uint8_t>(at.y + radius, at.x + radius) = at.x * at.x + at.y * at.y <= radius * radius;
    });
    for (int z = 0; z < mask.extent().depth; ++z) {
        cv::Mat plane = planeOf(mask, z);
        cv::dilate(plane, plane, disc);
    }
    return mask;
}

Mask dilateBall(const Mask& mask, int radius) {
    Mask grown = mask;
    const int depth = mask.extent().depth;
    for (int z = 0; z < depth && radius > 0; ++z) {
        const cv::Mat plane(mask.height(), mask.width(), CV_8U, const_cast<std::uint8_t*>(&mask(0, 0, z)));
        const cv::Rect marked = cv::boundingRect(plane);
        if (marked.empty())
            continue;
        const cv::Rect area = (marked - cv::Point(radius, radius) + cv::Size(2 * radius, 2 * radius)) &
                              cv::Rect({}, plane.size());
        cv::Mat distance;
        cv::distanceTransform(plane(area) == 0, distance, cv::DIST_L2, cv::DIST_MASK_PRECISE);
        for (int other = std::max(z - radius, 0); other <= std::min(z + radius, depth - 1); ++other)
            planeOf(grown, other)(area).setTo(
                1, distance <= std::sqrt(std::pow(radius + 0.5, 2) - std::pow(other - z, 2)));
    }
    return grown;
}

Mask joinedTo(Mask mask, Point seed) {
    cv::Mat plane = planeOf(mask, 0);
    if (mask(seed.x, seed.y) != 0)
        cv::floodFill(plane, {seed.x, seed.y}, 2);
    for (std::uint8_t& value : mask.values())
        value /= 2;
    return mask;
}

Mask deepHoles(const Mask& missing, Voxel sides, const std::stop_token& stop) {
    const int depth = missing.extent().depth;
    Mask corners = missing;
    for (int z = 0; z < depth && !stop.stop_requested(); ++z) {
        cv::Mat plane = planeOf(corners, z);
        if (z + sides.z > depth)
            plane = 0;
        for (int other = z + 1; other < std::min(z + sides.z, depth); ++other)
            plane &= planeOf(corners, other);
        cv::erode(plane, plane, cv::Mat::ones(sides.y, sides.x, CV_8U), {0, 0}, 1, cv::BORDER_CONSTANT, 0);
    }
    return !stop.stop_requested() && marksAny(corners) ? dilate(std::move(corners), sides - cube(1), {})
                                                       : Mask();
}

Mask roundHoles(const Mask& missing, int diameter) {
    Mask holes = missing;
    const cv::Mat disc = cv::getStructuringElement(cv::MORPH_ELLIPSE, {diameter | 1, diameter | 1});
    for (int z = 0; z < holes.extent().depth; ++z) {
        cv::Mat plane = planeOf(holes, z);
        cv::morphologyEx(plane, plane, cv::MORPH_OPEN, disc, {-1, -1}, 1, cv::BORDER_CONSTANT, 0);
    }
    return marksAny(holes) ? std::move(holes) : Mask();
}

} // namespace lacuna

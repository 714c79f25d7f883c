#include <lacuna/patches/tiling/regions.h>

#include <opencv2/imgproc.hpp>

#include <cmath>
#include <cstring>

namespace lacuna::patches {
namespace {

cv::Mat pixelsOf(Mask& mask) {
    return {mask.height(), mask.width(), CV_8U, mask.values().data()};
}

/// The smallest rectangle around the missing pixels of `area`.
Rect missingBounds(const Mask& missing, const Rect& area) {
    Rect bounds;
    for (int y = area.top; y < area.bottom; ++y) {
        const std::uint8_t* const row = &missing(0, y);
        const auto* const first =
            static_cast<const std::uint8_t*>(std::memchr(row + area.left, 1, area.width()));
        if (first == nullptr)
            continue;
        int right = area.right;
        while (row[right - 1] == 0)
            --right;
        bounds = bounds.joined({static_cast<int>(first - row), y, right, y + 1});
    }
    return bounds;
}

/// Cuts `area` into equal cells no longer than `side`.
std::vector<Rect> cells(const Rect& area, int side) {
    const std::int64_t columns = (area.width() + side - 1) / side;
    const std::int64_t rows = (area.height() + side - 1) / side;
    const auto x = [&](int column) {
        return area.left + static_cast<int>(std::int64_t(area.width()) * column / columns);
    };
    const auto y = [&](int row) {
        return area.top + static_cast<int>(std::int64_t(area.height()) * row / rows);
    };
    std::vector<Rect> all;
    for (int row = 0; row < rows; ++row) {
        for (int column = 0; column < columns; ++column)
            all.push_back({x(column), y(row), x(column + 1), y(row + 1)});
    }
    return all;
}

/// Adds `added` to disjoint rectangles, joined with all that it comes to overlap.
void addMerging(std::vector<Rect>& regions, Rect added) {
    for (bool grew = true; grew;) {
        const Rect probe = added;
        std::erase_if(regions, [&](const Rect& region) {
            const bool overlaps = !region.within(probe).empty();
            added = overlaps ? added.joined(region) : added;
            return overlaps;
        });
        grew = added != probe;
    }
    regions.push_back(added);
}

} // namespace

std::vector<Rect> findRegions(const Mask& missing, int margin) {
    const Rect picture{0, 0, missing.width(), missing.height()};
    std::vector<Rect> parts;
    for (const Rect& cell : cells(picture, 128)) {
        const Rect bounds = missingBounds(missing, cell);
        if (bounds.empty())
            continue;
        std::ptrdiff_t count = 0;
        for (int y = bounds.top; y < bounds.bottom; ++y)
            count += std::ranges::count(missing.row(y).subspan(bounds.left, bounds.width()), 1);
        addMerging(parts, bounds.grown(margin + static_cast<int>(std::sqrt(count))).within(picture));
    }
    return parts;
}

std::vector<Rect> findTiles(const Field& field, int longestSide) {
    std::vector<Rect> tiles = cells(field.bounds(), longestSide);
    if (!field.noisy()) {
        for (Rect& tile : tiles)
            tile = missingBounds(field.missing, tile);
        std::erase_if(tiles, [](const Rect& tile) { return tile.empty(); });
    }
    return tiles;
}

Mask deepHoles(const Mask& missing, int side) {
    Mask corners = missing;
    cv::Mat pixels = pixelsOf(corners);
    cv::erode(pixels, pixels, cv::Mat::ones(side, side, CV_8U), {0, 0}, 1, cv::BORDER_CONSTANT, 0);
    return cv::countNonZero(pixels) > 0 ? dilate(std::move(corners), side - 1, 0) : Mask();
}

Mask roundHoles(const Mask& missing, int diameter) {
    Mask holes = missing;
    cv::Mat pixels = pixelsOf(holes);
    const cv::Mat disc = cv::getStructuringElement(cv::MORPH_ELLIPSE, {diameter | 1, diameter | 1});
    cv::morphologyEx(pixels, pixels, cv::MORPH_OPEN, disc, {-1, -1}, 1, cv::BORDER_CONSTANT, 0);
    return cv::countNonZero(pixels) > 0 ? std::move(holes) : Mask();
}

Mask dilate(Mask mask, int before, int after) {
    cv::Mat pixels = pixelsOf(mask);
    cv::dilate(pixels, pixels, cv::Mat::ones(before + after + 1, before + after + 1, CV_8U),
               {before, before});
    return mask;
}

} // namespace lacuna::patches

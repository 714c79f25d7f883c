#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace lacuna {

struct Extent {
    int width = 0;
    int height = 0;
    int depth = 1;

    std::size_t count() const { return static_cast<std::size_t>(width) * height * depth; }
    bool isVolume() const { return depth > 1; }
    bool operator==(const Extent&) const = default;
};

/// "640x480" or "181x217x181".
std::string toString(const Extent& extent);

struct Point {
    int x = 0;
    int y = 0;

    bool operator==(const Point&) const = default;
};

/// A place in a volume, or a step or a length along each of its axes.
struct Voxel {
    int x = 0;
    int y = 0;
    int z = 0;

    int& operator[](int axis) { return axis == 0 ? x : axis == 1 ? y : z; }
    int operator[](int axis) const { return axis == 0 ? x : axis == 1 ? y : z; }
    bool operator==(const Voxel&) const = default;
};

/// One value for each pixel or voxel. x runs fastest, then y, then z.
template <class T>
class Grid {
public:
    Grid() = default;
    explicit Grid(Extent extent, T fill = T()) : extent_(extent), values_(extent.count(), fill) {}

    const Extent& extent() const { return extent_; }
    int width() const { return extent_.width; }
    int height() const { return extent_.height; }
    std::size_t size() const { return values_.size(); }
    bool empty() const { return values_.empty(); }

    T& operator()(int x, int y, int z = 0) { return values_[index(x, y, z)]; }
    const T& operator()(int x, int y, int z = 0) const { return values_[index(x, y, z)]; }
    T& operator()(Voxel at) { return values_[index(at.x, at.y, at.z)]; }
    const T& operator()(Voxel at) const { return values_[index(at.x, at.y, at.z)]; }
    T& operator[](std::size_t index) { return values_[index]; }
    const T& operator[](std::size_t index) const { return values_[index]; }

    std::span<T> values() { return values_; }
    std::span<const T> values() const { return values_; }
    std::span<T> row(int y, int z = 0) { return values().subspan(index(0, y, z), extent_.width); }
    std::span<const T> row(int y, int z = 0) const { return values().subspan(index(0, y, z), extent_.width); }

    bool operator==(const Grid&) const = default;

private:
    std::size_t index(int x, int y, int z) const {
        return (static_cast<std::size_t>(z) * extent_.height + y) * extent_.width + x;
    }

    Extent extent_;
    std::vector<T> values_;
};

/// Real values of one channel.
using Plane = Grid<double>;

/// 1 where a pixel is missing, 0 where it is known.
using Mask = Grid<std::uint8_t>;

std::size_t countMissing(const Mask& mask);

} // namespace lacuna

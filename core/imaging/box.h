#pragma once

#include <lacuna/imaging/grid.h>

#include <algorithm>
#include <array>
#include <functional>
#include <stop_token>

// A picture is a volume one voxel deep, so a rectangle is a box too.

namespace lacuna {

/// The size of a voxel along each axis.
using Spacing = std::array<double, 3>;

template <class Function>
Voxel eachAxis(Function function) {
    return {function(0), function(1), function(2)};
}

inline Voxel operator+(Voxel a, Voxel b) {
    return {a.x + b.x, a.y + b.y, a.z + b.z};
}

inline Voxel operator-(Voxel a, Voxel b) {
    return {a.x - b.x, a.y - b.y, a.z - b.z};
}

inline Voxel operator*(Voxel a, int factor) {
    return {a.x * factor, a.y * factor, a.z * factor};
}

inline Voxel operator/(Voxel a, int divisor) {
    return {a.x / divisor, a.y / divisor, a.z / divisor};
}

inline Voxel lesser(Voxel a, Voxel b) {
    return eachAxis([&](int axis) { return std::min(a[axis], b[axis]); });
}

inline Voxel greater(Voxel a, Voxel b) {
    return eachAxis([&](int axis) { return std::max(a[axis], b[axis]); });
}

constexpr Voxel cube(int side) {
    return {side, side, side};
}

inline Voxel sidesOf(const Extent& extent) {
    return {extent.width, extent.height, extent.depth};
}

inline Extent extentOf(Voxel sides) {
    return {sides.x, sides.y, sides.z};
}

struct Box {
    Voxel low;
    /// One past the last voxel.
    Voxel high;

    Voxel sides() const { return high - low; }
    Extent extent() const { return extentOf(sides()); }
    std::size_t count() const { return empty() ? 0 : extent().count(); }
    bool empty() const { return high.x <= low.x || high.y <= low.y || high.z <= low.z; }
    bool holds(Voxel at) const { return greater(at, low) == at && lesser(at, high - cube(1)) == at; }
    Voxel nearest(Voxel at) const { return greater(lesser(at, high - cube(1)), low); }
    Box moved(Voxel step) const { return {low + step, high + step}; }
    Box grown(Voxel margin) const { return {low - margin, high + margin}; }
    Box within(const Box& other) const { return {greater(low, other.low), lesser(high, other.high)}; }
    /// The smallest box that holds both.
    Box joined(const Box& other) const {
        if (empty() || other.empty())
            return empty() ? other : *this;
        return {lesser(low, other.low), greater(high, other.high)};
    }
    /// The low corners of all the boxes of this size that fit inside.
    Box corners(Voxel size) const { return {low, high - size + cube(1)}; }
    bool operator==(const Box&) const = default;
};

inline Box boxOf(const Extent& extent) {
    return {{}, sidesOf(extent)};
}

inline Box boxAt(Voxel corner, Voxel sides = cube(1)) {
    return {corner, corner + sides};
}

/// Calls visit(first voxel) for each row of a box, in storage order.
template <class Visit>
void forRows(const Box& box, Visit visit) {
    for (int z = box.low.z; z < box.high.z && box.low.x < box.high.x; ++z) {
        for (int y = box.low.y; y < box.high.y; ++y)
            visit(Voxel{box.low.x, y, z});
    }
}

template <class Visit>
void forVoxels(const Box& box, Visit visit) {
    forRows(box, [&](Voxel at) {
        for (; at.x < box.high.x; ++at.x)
            visit(at);
    });
}

/// forRows() on all threads and in any order. A cancel leaves some rows out.
void shareRows(const Box& box, const std::function<void(Voxel)>& visit, const std::stop_token& stop = {});

/// Copies a box from one block of values to another, as shareRows() would. `from` and `to` give the address
/// of a voxel of the box in each.
template <class From, class To>
void copyBox(const Box& box, From from, To to, const std::stop_token& stop = {}) {
    shareRows(
        box, [&](Voxel row) { std::copy_n(from(row), box.sides().x, to(row)); }, stop);
}

template <class T>
Grid<T> crop(const Grid<T>& grid, const Box& box) {
    Grid<T> part(box.extent());
    copyBox(
        box, [&](Voxel at) { return &grid(at); }, [&](Voxel at) { return &part(at - box.low); });
    return part;
}

} // namespace lacuna

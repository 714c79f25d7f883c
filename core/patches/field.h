#pragma once

#include <lacuna/imaging/grid.h>

#include <algorithm>
#include <new>
#include <vector>

// Not installed: the solver's working state.

namespace lacuna::patches {

struct Rect {
    int left = 0;
    int top = 0;
    int right = 0; ///< One past the last column, as `bottom` is one past the last row.
    int bottom = 0;

    int width() const { return right - left; }
    int height() const { return bottom - top; }
    bool empty() const { return right <= left || bottom <= top; }
    Rect grown(int margin) const { return {left - margin, top - margin, right + margin, bottom + margin}; }
    Rect within(const Rect& other) const {
        return {std::max(left, other.left), std::max(top, other.top), std::min(right, other.right),
                std::min(bottom, other.bottom)};
    }
    /// The smallest rectangle that holds both.
    Rect joined(const Rect& other) const {
        if (empty() || other.empty())
            return empty() ? other : *this;
        return {std::min(left, other.left), std::min(top, other.top), std::max(right, other.right),
                std::max(bottom, other.bottom)};
    }
    bool operator==(const Rect&) const = default;
};

/// Values scaled so that the picture's contrast is about 1. The z of the grid is the channel.
using Channels = Grid<float>;

/// A rectangle of the picture that is restored on its own.
struct Field {
    Channels estimate;
    Mask missing;
    /// The noisy samples, and 1 / variance for each, which is 0 where missing. Both are empty if the
    /// known pixels are exact.
    Channels data;
    Channels trust;

    Rect bounds() const { return {0, 0, missing.width(), missing.height()}; }
    int channels() const { return estimate.extent().depth; }
    bool noisy() const { return !data.empty(); }
};

/// A vector load that straddles two cache lines costs twice as much.
template <class T>
struct CacheAligned {
    using value_type = T;

    CacheAligned() = default;
    template <class U>
    explicit CacheAligned(const CacheAligned<U>&) {}

    T* allocate(std::size_t count) {
        return static_cast<T*>(::operator new(count * sizeof(T), std::align_val_t(64)));
    }
    void deallocate(T* pointer, std::size_t) { ::operator delete(pointer, std::align_val_t(64)); }
    bool operator==(const CacheAligned&) const = default;
};
using Buffer = std::vector<float, CacheAligned<float>>;

} // namespace lacuna::patches

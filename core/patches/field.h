#pragma once

#include <lacuna/imaging/box.h>

#include <cstdlib>
#include <memory>
#include <new>
#include <vector>

// The solver's working state.

namespace lacuna::patches {

/// Values scaled so that the picture's contrast is about 1, one channel after another. They start as zeros.
/// Making or copying a large one takes no pass that a cancel would have to wait for.
class Channels {
public:
    Channels() = default;
    Channels(Extent extent, int count);

    const Extent& extent() const { return extent_; }
    Box bounds() const { return boxOf(extent_); }
    int count() const { return count_; }
    std::size_t size() const { return extent_.count() * count_; }
    bool empty() const { return values_ == nullptr; }

    float& operator()(Voxel at, int channel) { return values_.get()[index(at, channel)]; }
    const float& operator()(Voxel at, int channel) const { return values_.get()[index(at, channel)]; }
    float& operator[](std::size_t index) { return values_.get()[index]; }
    const float& operator[](std::size_t index) const { return values_.get()[index]; }

    /// Copies `box` of `from` to `corner`, for the channels that both have.
    void paste(const Channels& from, const Box& box, Voxel corner, const std::stop_token& stop = {});
    Channels cropped(const Box& box, const std::stop_token& stop = {}) const;
    Channels copy(const std::stop_token& stop = {}) const { return cropped(bounds(), stop); }

private:
    std::size_t index(Voxel at, int channel) const {
        return ((static_cast<std::size_t>(channel) * extent_.depth + at.z) * extent_.height + at.y) *
                   extent_.width +
               at.x;
    }

    Extent extent_;
    int count_ = 0;
    std::unique_ptr<float, decltype(&std::free)> values_{nullptr, std::free};
};

/// A box of the picture or volume that is restored on its own.
struct Field {
    Channels estimate;
    Mask missing;
    /// How far apart its voxels are. Only the ratios matter.
    Spacing spacing = {1, 1, 1};
    /// The noisy samples, and 1 / variance for each, which is 0 where missing. Both are empty if the
    /// known pixels are exact.
    Channels data;
    Channels inverseVariance;
    /// The known voxels that groups and copies should keep away from. It is empty if there are none.
    Mask avoided;

    Box bounds() const { return estimate.bounds(); }
    int channels() const { return estimate.count(); }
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

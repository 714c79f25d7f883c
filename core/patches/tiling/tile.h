#pragma once

#include <lacuna/patches/field.h>
#include <lacuna/patches/kernels/kernels.h>

namespace lacuna::patches {

/// A compact copy of part of a field, in the layout that the kernels need: x runs fastest, then z, then y,
/// then the channel. With y outside z, a band of rows is one stretch of memory in a volume too. Places are in
/// the field's coordinates.
class Tile {
public:
    void load(const Field& field, const Box& area);

    const Box& area() const { return area_; }
    int channels() const { return channels_; }
    /// The distance in floats between neighbours along each axis.
    Voxel strides() const { return strides_; }
    /// The floats of one channel. An extra row lets a vector be read from any voxel.
    int planeSize() const { return strides_.y * area_.sides().y + strides_.z; }
    int offsetOf(Voxel at, int channel = 0) const {
        at = at - area_.low;
        return channel * planeSize() + at.y * strides_.y + at.z * strides_.z + at.x;
    }
    Voxel voxelAt(int offset) const {
        return area_.low + Voxel{offset % strides_.z, offset / strides_.y, offset % strides_.y / strides_.z};
    }
    /// Whether known pixels may move too.
    bool noisy() const { return noisy_; }

    const float* estimate(int channel) const { return estimate_.data() + channel * planeSize(); }
    Buffer& estimate() { return estimate_; }
    /// What patches are matched in: the estimate, unless flatten() was called since load().
    const float* guide(int channel) const {
        return flat_.empty() ? estimate(channel) : &flat_[channel * planeSize()];
    }
    /// Takes most of a picture's local brightness out of the guide, so that an edge also finds its like in
    /// other light.
    void flatten();
    /// 1 where a pixel is missing and 0 elsewhere, in one plane.
    const Buffer& missing() const { return missing_; }
    /// What each pixel costs a patch that is matched, in missing pixels. Empty if that is missing().
    const Buffer& flaws() const { return flaws_; }

    /// Copies this tile's part of `from` into its layout, with zeros in the padding.
    void copyIn(const Channels& from, Buffer& to) const;
    /// Copies the estimate of `part` back.
    void copyOut(const Box& part, Channels& to) const;

private:
    Box area_;
    int channels_ = 1;
    Voxel strides_;
    bool noisy_ = false;
    Buffer estimate_;
    Buffer flat_;
    Buffer missing_;
    Buffer flaws_;
};

/// Calls body(first, end) for runs that make up `count` floats of a tile, on all threads if they are many.
void shareRuns(int count, const std::function<void(int, int)>& body);

/// The sum of what such a body returns, added in order.
double sumRuns(int count, const std::function<double(int, int)>& body);

/// Patches of one shape as they lie in a tile. A patch is named by the offset of its low corner.
class Footprint {
public:
    void set(const Tile& tile, Voxel patch);

    PatchShape shape() const { return {length_, static_cast<int>(lines_.size()), lines_.data()}; }
    /// For each patch, how many of its voxels are missing.
    const float* missing() const { return missing_.data(); }
    /// The same for Tile::flaws().
    const float* flaws() const { return flaws_.empty() ? missing() : flaws_.data(); }

private:
    int length_ = 0;
    std::vector<int> lines_;
    Buffer missing_;
    Buffer flaws_;
};

} // namespace lacuna::patches

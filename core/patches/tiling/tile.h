#pragma once

#include <lacuna/patches/field.h>

// Not installed.

namespace lacuna::patches {

/// A compact copy of part of a field, in the layout that the kernels need: rows `stride` floats apart, and
/// channels `planeSize` apart.
class Tile {
public:
    void load(const Field& field, const Rect& area);

    const Rect& area() const { return area_; }
    int width() const { return area_.width(); }
    int height() const { return area_.height(); }
    int channels() const { return channels_; }
    int stride() const { return stride_; }
    int planeSize() const { return stride_ * (height() + 1); }
    /// Where a sample lies in this layout, given in the field's coordinates.
    int offsetOf(int x, int y, int channel) const {
        return channel * planeSize() + (y - area_.top) * stride_ + x - area_.left;
    }
    /// Whether known pixels may move too.
    bool noisy() const { return noisy_; }

    const float* estimate(int channel) const { return estimate_.data() + channel * planeSize(); }
    Buffer& estimate() { return estimate_; }
    /// 1 where a pixel is missing and 0 elsewhere, in one plane.
    const float* missing() const { return missing_.data(); }
    /// How many pixels are missing in the patch with this corner.
    int missingIn(int x, int y, int size) const {
        const int* const top = &missingSums_[y * (width() + 1) + x];
        const int* const bottom = top + size * (width() + 1);
        return bottom[size] - bottom[0] - top[size] + top[0];
    }

    /// Copies this tile's part of `from` into its layout, with zeros in the padding.
    void copyIn(const Channels& from, Buffer& to) const;
    /// Copies the estimate of `part`, in the field's coordinates, back.
    void copyOut(const Rect& part, Channels& to) const;

private:
    Rect area_;
    int channels_ = 1;
    int stride_ = 0;
    bool noisy_ = false;
    Buffer estimate_;
    Buffer missing_;
    std::vector<int> missingSums_;
};

} // namespace lacuna::patches

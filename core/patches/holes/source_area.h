#pragma once

#include <lacuna/patches/value_scale.h>

// What it means that holes may be filled only from some places.

namespace lacuna::patches {

class SourceArea {
public:
    /// The mask must outlive this.
    explicit SourceArea(const Mask& source);

    const Mask& mask() const { return source_; }
    /// A box of bounded size around the part of the source that is nearest to the middle of `area`.
    Box donorFor(const Box& area) const;

private:
    const Mask& source_;
    /// Those that hold more than a few stray voxels of it.
    std::vector<Box> cells_;
};

/// Part of the source, to copy from.
struct Donor {
    Channels values;
    /// The voxels that are missing or outside the source.
    Mask barred;
    /// For each channel, the values that the source has, without a few stray ones. Empty if all is barred.
    std::vector<Range> ranges;
};

Donor loadDonor(const Image& image, const Mask& missing, const Mask& source, const Box& box,
                const ValueScale& scale);

/// Adds to `excluded` the known voxels that the source has nothing like, such as the fluid beside a lesion.
/// `source` covers the field.
void markExcluded(const Field& field, const Mask& source, const Donor& donor, Mask& excluded);

/// Brings the missing voxels within the source's values.
void confine(Field& field, const Donor& donor);

} // namespace lacuna::patches

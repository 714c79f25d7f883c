#pragma once

#include <lacuna/imaging/box.h>

#include <cstring>
#include <utility>

namespace lacuna {

inline bool marksAny(const Mask& mask) {
    return !mask.empty() && std::memchr(mask.values().data(), 1, mask.size()) != nullptr;
}

/// A voxel is marked if any is, from `before` voxels before it to `after` voxels after it along each axis.
Mask dilate(Mask mask, Voxel before, Voxel after);

/// The same for a disc in each plane across z. With a radius of 1 that is the four neighbours.
Mask dilateRound(Mask mask, int radius);

/// Marks the voxels that lie within `radius` and a half of a marked one. Its time in a picture does not
/// depend on the radius.
Mask dilateBall(const Mask& mask, int radius);

/// The marked pixels of a picture that are joined to `seed` through the sides of marked ones.
Mask joinedTo(Mask mask, Point seed);

/// The missing voxels that lie in a wholly missing box of these sides. Empty if there are none.
Mask deepHoles(const Mask& missing, Voxel sides, const std::stop_token& stop = {});

/// The same for a disc in each plane across z, so that a stroke counts alike in every direction. It costs
/// much more.
Mask roundHoles(const Mask& missing, int diameter);

/// Calls visit(first, length) for each run of marked pixels in a row.
template <class Visit>
void forRuns(std::span<const std::uint8_t> row, Visit visit) {
    const std::uint8_t* const end = row.data() + row.size();
    for (const std::uint8_t* at = row.data();
         at < end && (at = static_cast<const std::uint8_t*>(std::memchr(at, 1, end - at))) != nullptr;) {
        const std::uint8_t* const first = std::exchange(at, std::find(at, end, 0));
        visit(static_cast<int>(first - row.data()), static_cast<int>(at - first));
    }
}

} // namespace lacuna

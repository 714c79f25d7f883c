#include <lacuna/patches/tiling/tile.h>

#include <lacuna/patches/kernels/kernels.h>

namespace lacuna::patches {

void Tile::load(const Field& field, const Rect& area) {
    area_ = area;
    channels_ = field.channels();
    noisy_ = field.noisy();
    // An odd number of cache lines, so that the rows of a patch do not compete for one cache set.
    stride_ = (((width() + lanes - 1) / lanes) | 1) * lanes;
    copyIn(field.estimate, estimate_);
    missing_.assign(planeSize(), 0);
    const int pitch = width() + 1;
    missingSums_.assign(static_cast<std::size_t>(pitch) * (height() + 1), 0);
    for (int y = 0; y < height(); ++y) {
        const std::uint8_t* const row = &field.missing(area.left, area.top + y);
        std::copy_n(row, width(), &missing_[y * stride_]);
        int sum = 0;
        for (int x = 1; x < pitch; ++x) {
            sum += row[x - 1];
            missingSums_[(y + 1) * pitch + x] = missingSums_[y * pitch + x] + sum;
        }
    }
}

void Tile::copyIn(const Channels& from, Buffer& to) const {
    to.assign(static_cast<std::size_t>(planeSize()) * channels_, 0);
    for (int channel = 0; channel < channels_; ++channel) {
        for (int y = 0; y < height(); ++y)
            std::copy_n(&from(area_.left, area_.top + y, channel), width(),
                        &to[channel * planeSize() + y * stride_]);
    }
}

void Tile::copyOut(const Rect& part, Channels& to) const {
    for (int channel = 0; channel < channels_; ++channel) {
        for (int y = part.top; y < part.bottom; ++y)
            std::copy_n(&estimate_[offsetOf(part.left, y, channel)], part.width(),
                        &to(part.left, y, channel));
    }
}

} // namespace lacuna::patches

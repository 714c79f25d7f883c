#include <lacuna/patches/field.h>

#include <lacuna/support/memory.h>

namespace lacuna::patches {

Channels::Channels(Extent extent, int count) : extent_(extent), count_(count) {
    // The system clears fresh pages when they are first touched.
    values_.reset(static_cast<float*>(std::calloc(size(), sizeof(float))));
    if (!values_)
        throw std::bad_alloc();
    preferHugePages(values_.get(), size() * sizeof(float));
}

void Channels::paste(const Channels& from, const Box& box, Voxel corner, const std::stop_token& stop) {
    for (int channel = 0; channel < std::min(count_, from.count_); ++channel)
        copyBox(
            box, [&](Voxel at) { return &from(at, channel); },
            [&](Voxel at) { return &(*this)(at - box.low + corner, channel); }, stop);
}

Channels Channels::cropped(const Box& box, const std::stop_token& stop) const {
    Channels part(box.extent(), count_);
    part.paste(*this, box, {}, stop);
    return part;
}

} // namespace lacuna::patches

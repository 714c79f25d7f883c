#include <lacuna/patches/tiling/arena.h>

#include <lacuna/support/memory.h>

#include <new>

namespace lacuna::patches {

float* Arena::reserve(std::size_t count) {
    if (count <= capacity_)
        return floats_.get();
    constexpr std::size_t hugePage = 2 << 20;
    // Later IRLS iterations add finer patches, and room that is never touched costs nothing.
    const std::size_t wanted = (count + count / 2) * sizeof(float);
    // Room of more than this many huge pages is aligned to one, and any other to a cache line.
    constexpr int fewHugePages = 4;
    constexpr int cacheLine = 64;
    const std::size_t alignment = wanted > fewHugePages * hugePage ? hugePage : cacheLine;
    const std::size_t bytes = (wanted / alignment + 1) * alignment;
    capacity_ = 0;
    floats_.reset();
    floats_.reset(static_cast<float*>(std::aligned_alloc(alignment, bytes)));
    if (!floats_)
        throw std::bad_alloc();
    preferHugePages(floats_.get(), bytes);
    capacity_ = bytes / sizeof(float);
    return floats_.get();
}

} // namespace lacuna::patches

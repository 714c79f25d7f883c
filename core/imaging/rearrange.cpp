#include <lacuna/imaging/rearrange.h>

#include <algorithm>
#include <cstring>
#include <utility>

namespace lacuna {
namespace {

template <std::size_t Size>
void copySamples(const std::byte* source, const Walk& from, std::byte* target, const Walk& to) {
    constexpr auto size = static_cast<std::ptrdiff_t>(Size);
    const std::ptrdiff_t fromStep = from.steps[0] * size;
    const std::ptrdiff_t toStep = to.steps[0] * size;
    // A walk with longer steps than this along its rows is copied in bands of this width.
    constexpr int longestStep = 4;
    constexpr int bandWidth = 64;
    // Narrow bands keep a transposition within the cache.
    const int band = std::abs(from.steps[0]) > longestStep || std::abs(to.steps[0]) > longestStep
                         ? bandWidth
                         : from.extent.width;
    for (int left = 0; left < from.extent.width; left += band) {
        const int right = std::min(from.extent.width, left + band);
        for (int z = 0; z < from.extent.depth; ++z) {
            for (int y = 0; y < from.extent.height; ++y) {
                const std::byte* in = source + (from.first + y * from.steps[1] + z * from.steps[2]) * size;
                std::byte* out = target + (to.first + y * to.steps[1] + z * to.steps[2]) * size;
                if (fromStep == size && toStep == size) {
                    std::memcpy(out, in, from.extent.width * Size);
                    continue;
                }
                for (int x = left; x < right; ++x)
                    std::memcpy(out + x * toStep, in + x * fromStep, Size);
            }
        }
    }
}

} // namespace

Walk plainWalk(const Extent& extent) {
    return {extent, 0, {1, extent.width, static_cast<std::ptrdiff_t>(extent.width) * extent.height}};
}

Walk reversed(Walk walk) {
    std::swap(walk.extent.width, walk.extent.depth);
    std::swap(walk.steps[0], walk.steps[2]);
    return walk;
}

Walk turned(Walk walk, const Turn& turn) {
    if (turn.transpose) {
        std::swap(walk.extent.width, walk.extent.height);
        std::swap(walk.steps[0], walk.steps[1]);
    }
    const auto mirror = [&](std::ptrdiff_t& step, int length) {
        walk.first += (length - 1) * step;
        step = -step;
    };
    if (turn.mirrorX)
        mirror(walk.steps[0], walk.extent.width);
    if (turn.mirrorY)
        mirror(walk.steps[1], walk.extent.height);
    return walk;
}

Turn inverse(const Turn& turn) {
    return turn.transpose ? Turn{true, turn.mirrorY, turn.mirrorX} : turn;
}

void copyAlong(const std::byte* source, const Walk& from, std::byte* target, const Walk& to,
               std::size_t sampleBytes) {
    switch (sampleBytes) {
    case 1:
        return copySamples<1>(source, from, target, to);
    case 2:
        return copySamples<2>(source, from, target, to);
    case 4:
        return copySamples<4>(source, from, target, to);
    default:
        return copySamples<8>(source, from, target, to);
    }
}

Image gather(const Image& image, const Walk& walk) {
    Image result(walk.extent, image.type(), image.channels(), image.hasAlpha());
    result.metadata() = image.metadata();
    for (int channel = 0; channel < image.storedChannels(); ++channel)
        copyAlong(image.bytes(channel).data(), walk, result.bytes(channel).data(), plainWalk(walk.extent),
                  sampleSize(image.type()));
    if (const auto& infrared = image.metadata().infrared; infrared && infrared->extent() == image.extent())
        result.metadata().infrared = std::make_shared<const Image>(gather(*infrared, walk));
    return result;
}

Image turned(const Image& image, const Turn& turn) {
    Image result = gather(image, turned(plainWalk(image.extent()), turn));
    if (turn.transpose)
        std::swap(result.metadata().spacing[0], result.metadata().spacing[1]);
    return result;
}

Image crop(const Image& image, const Box& box) {
    Walk walk = plainWalk(image.extent());
    walk.extent = box.extent();
    walk.first = static_cast<std::ptrdiff_t>(image.index(box.low.x, box.low.y, box.low.z));
    return gather(image, walk);
}

} // namespace lacuna

#include <lacuna/patches/holes/smooth_fill.h>

#include <lacuna/support/parallel.h>

#include <array>
#include <cstring>

namespace lacuna::patches {
namespace {

/// Calls visit(x) for each missing pixel of a row, passing quickly over long runs of known ones.
template <class Visit>
void forMissing(std::span<const std::uint8_t> row, Visit visit) {
    for (std::size_t x = 0; x < row.size(); ++x) {
        if (row[x] == 0) {
            const void* const next = std::memchr(&row[x], 1, row.size() - x);
            if (next == nullptr)
                return;
            x = static_cast<const std::uint8_t*>(next) - row.data();
        }
        visit(static_cast<int>(x));
    }
}

/// One Gauss-Seidel sweep for Δ²u - tension * Δu = 0, with the picture mirrored at its border.
void relax(Channels& values, const Mask& missing, int channel, const std::stop_token& stop) {
    constexpr float tension = 0.3F;
    const auto mirrored = [](int at, int length) {
        return std::clamp(at < 0 ? -1 - at : at >= length ? 2 * length - 1 - at : at, 0, length - 1);
    };
    const int width = values.width();
    for (int y = 0; y < values.height() && !stop.stop_requested(); ++y) {
        const auto line = [&](int dy) { return &values(0, mirrored(y + dy, values.height()), channel); };
        float* const row = line(0);
        const float* const above = line(-1);
        const float* const below = line(1);
        const float* const farAbove = line(-2);
        const float* const farBelow = line(2);
        forMissing(missing.row(y), [&](int x) {
            const bool inner = x >= 2 && x + 2 < width;
            const auto column = [&](int dx) { return inner ? x + dx : mirrored(x + dx, width); };
            const int left = column(-1);
            const int right = column(1);
            const float sides = row[left] + row[right] + above[x] + below[x];
            const float corners = above[left] + above[right] + below[left] + below[right];
            const float far = row[column(-2)] + row[column(2)] + farAbove[x] + farBelow[x];
            row[x] = ((8 + tension) * sides - 2 * corners - far) * (1 / (20 + 4 * tension));
        });
    }
}

/// Sets each pixel of a plane of half the size to combine(pixels of its square), the last row and column
/// standing in for any that are lacking.
template <class T, class Combine>
void halvePlane(const Extent& whole, Grid<T>& half, int channel, Combine combine) {
    parallelFor(half.height(), [&](std::size_t line) {
        const int y = static_cast<int>(line);
        const std::size_t upper = 2 * line * whole.width;
        const std::size_t lower = 2 * y + 1 < whole.height ? upper + whole.width : upper;
        const std::span<T> row = half.row(y, channel);
        for (std::size_t x = 0; x < row.size(); ++x) {
            const std::size_t right = std::min<std::size_t>(2 * x + 1, whole.width - 1);
            row[x] = combine({upper + 2 * x, upper + right, lower + 2 * x, lower + right});
        }
    });
}

using Square = std::array<std::size_t, 4>;

int knownIn(const Mask& missing, const Square& square) {
    return 4 - missing[square[0]] - missing[square[1]] - missing[square[2]] - missing[square[3]];
}

} // namespace

Channels halveValues(const Channels& values, const Mask& missing) {
    Channels half({(values.width() + 1) / 2, (values.height() + 1) / 2, values.extent().depth});
    for (int channel = 0; channel < values.extent().depth; ++channel) {
        const float* const plane = &values(0, 0, channel);
        halvePlane(values.extent(), half, channel, [&](const Square& square) {
            float sum = 0;
            for (const std::size_t pixel : square)
                sum += static_cast<float>(1 - missing[pixel]) * plane[pixel];
            return sum / static_cast<float>(std::max(knownIn(missing, square), 1));
        });
    }
    return half;
}

Mask halveMask(const Mask& missing, int needed) {
    Mask half({(missing.width() + 1) / 2, (missing.height() + 1) / 2});
    halvePlane(missing.extent(), half, 0,
               [&](const Square& square) { return knownIn(missing, square) < needed; });
    return half;
}

void fillFromHalf(const Channels& half, const Mask& missing, Channels& values) {
    const auto other = [](int at, int length) {
        return std::clamp(at / 2 + (at % 2) * 2 - 1, 0, length - 1);
    };
    for (int channel = 0; channel < values.extent().depth; ++channel) {
        for (int y = 0; y < values.height(); ++y) {
            const float* const near = &half(0, y / 2, channel);
            const float* const far = &half(0, other(y, half.height()), channel);
            forMissing(missing.row(y), [&](int x) {
                const int beside = other(x, half.width());
                values(x, y, channel) =
                    (9 * near[x / 2] + 3 * (near[beside] + far[x / 2]) + far[beside]) / 16;
            });
        }
    }
}

void fillSmoothly(Channels& values, const Mask& missing, const std::stop_token& stop) {
    if (missing.size() == 1 || stop.stop_requested() ||
        std::memchr(missing.values().data(), 1, missing.size()) == nullptr)
        return;
    Channels half = halveValues(values, missing);
    fillSmoothly(half, halveMask(missing, 1), stop);
    if (stop.stop_requested())
        return;
    fillFromHalf(half, missing, values);
    for (int channel = 0; channel < values.extent().depth; ++channel) {
        for (int sweep = 0; sweep < 8; ++sweep)
            relax(values, missing, channel, stop);
    }
}

} // namespace lacuna::patches

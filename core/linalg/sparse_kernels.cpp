#include <lacuna/linalg/sparse_kernels.h>

namespace lacuna::linalg {
namespace {

using Lane2 = double __attribute__((vector_size(16), may_alias));
using Lane4 = double __attribute__((vector_size(32), may_alias));
using Lane8 = double __attribute__((vector_size(64), may_alias));

/// Works on `Lines` cache lines of every row, from `first` on. The row that belongs to the tile's column
/// stays in registers.
template <class Lane, int Lines>
[[gnu::always_inline]] inline void accumulateStrip(const TileProduct product, std::ptrdiff_t first) {
    constexpr int lanes = Lines * lineLength * sizeof(double) / sizeof(Lane);
    const auto source = [&](int row) {
        return reinterpret_cast<const Lane*>(product.block + row * product.width + first);
    };
    const auto target = [&](int row) {
        return reinterpret_cast<Lane*>(product.sum + row * product.width + first);
    };
    for (int column = 0; column < product.columns; ++column) {
        const std::size_t end = product.starts[column + 1];
        const Lane* own = product.transposed ? target(column) : source(column);
        Lane held[lanes];
        for (int i = 0; i < lanes; ++i)
            held[i] = own[i];
        if (product.transposed) {
            for (std::size_t k = product.starts[column]; k < end; ++k) {
                const Lane* row = source(product.offsets[k] % tileSide);
                for (int i = 0; i < lanes; ++i)
                    held[i] += product.values[k] * row[i];
            }
            for (int i = 0; i < lanes; ++i)
                target(column)[i] = held[i];
        } else {
            for (std::size_t k = product.starts[column]; k < end; ++k) {
                Lane* row = target(product.offsets[k] % tileSide);
                const double value = product.values[k];
                for (int i = 0; i < lanes; ++i)
                    row[i] += value * held[i];
            }
        }
    }
}

/// Covers the rows from `first` on with strips of `Lines` cache lines, and the rest with a narrower one.
template <class Lane, int Lines>
[[gnu::always_inline]] inline void accumulateStrips(const TileProduct& product, std::ptrdiff_t first = 0) {
    constexpr int length = Lines * lineLength;
    for (; first + length <= product.width; first += length)
        accumulateStrip<Lane, Lines>(product, first);
    if constexpr (Lines > 1)
        accumulateStrips<Lane, Lines - 1>(product, first);
}

#ifdef __x86_64__
[[gnu::target("avx512f")]] void accumulateAvx512(const TileProduct& product) {
    accumulateStrips<Lane8, 5>(product);
}

[[gnu::target("avx2,fma")]] void accumulateAvx2(const TileProduct& product) {
    accumulateStrips<Lane4, 5>(product);
}
#endif

} // namespace

void accumulate(const TileProduct& product) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f"))
        return accumulateAvx512(product);
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return accumulateAvx2(product);
#endif
    accumulateStrips<Lane2, 3>(product);
}

} // namespace lacuna::linalg

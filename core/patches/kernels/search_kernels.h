#pragma once

#include <lacuna/patches/kernels/vectors.h>

#ifdef __AVX2__
#include <immintrin.h>
#endif

namespace lacuna::patches {
namespace {

template <int Rows>
inline void addDistanceRows(const Search& search, const float* candidates, float* distances) {
    Vector squares[Rows] = {};
    const int stride = search.stride;
    const auto addPixels = [&](int first, int end) {
        for (int i = first; i < end; ++i) {
            const float* const from = candidates + search.pixels[i];
            const float target = search.reference[search.pixels[i]];
#pragma GCC unroll 8
            for (int row = 0; row < Rows; ++row) {
                const Vector difference = load(from + row * stride) - target;
                squares[row] += difference * difference;
            }
        }
    };
    addPixels(0, search.doubtful);
#pragma GCC unroll 8
    for (int row = 0; row < Rows; ++row)
        squares[row] *= search.importance;
    addPixels(search.doubtful, search.count);
#pragma GCC unroll 8
    for (int row = 0; row < Rows; ++row) {
        float* const to = distances + row * search.columns;
        store(to, load(to) + squares[row]);
    }
}

inline void addDistances(const Search& search, float* distances) {
    for (int row = 0; row < search.rows; row += 8) {
        withConstant<8>(search.rows - row, [&](auto rows) {
            for (int column = 0; column < search.columns; column += span)
                addDistanceRows<rows.value>(search, search.candidates + row * search.stride + column,
                                            distances + row * search.columns + column);
        });
    }
}

inline void makeKeys(const Ranking& given, const float* distances, std::int32_t* keys) {
    // A copy, which the stores cannot be taken to change.
    const Ranking ranking = given;
    Integers lane;
    for (int i = 0; i < span; ++i)
        lane[i] = i;
    for (int column = 0; column < ranking.columns; column += span) {
        const Vector along = __builtin_convertvector(lane + (column + ranking.firstColumn), Vector);
        const Vector beside = ranking.factor + ranking.perColumn * along * along;
        const Integers padding = lane + column >= ranking.usedColumns;
        for (int row = 0; row < ranking.rows; ++row) {
            const int at = row * ranking.columns + column;
            const auto down = static_cast<float>(row + ranking.firstRow);
            const Vector factor = beside + ranking.perRow * down * down +
                                  ranking.perFlaw * load(ranking.flaws + row * ranking.stride + column);
            const Vector distance = (load(distances + at) + ranking.base) * factor;
            *reinterpret_cast<Integers*>(keys + at) =
                ((reinterpret_cast<Integers>(distance) | padding) & (INT32_MAX & ~ranking.indexBits)) |
                (lane + (ranking.firstIndex + at));
        }
    }
}

inline int countUpTo(const std::int32_t* keys, int count, std::int32_t limit) {
    Integers above = {};
    for (int i = 0; i < count; i += lanes) {
        for (int part = 0; part < lanes; part += span)
            above -= *reinterpret_cast<const Integers*>(keys + i + part) > limit;
    }
    for (int lane = 0; lane < span; ++lane)
        count -= above[lane];
    return count;
}

#ifdef __AVX2__
/// For each choice of eight lanes, their numbers in order, a byte each.
struct Packings {
    std::uint64_t of[256] = {};

    constexpr Packings() {
        for (unsigned choice = 0; choice < 256; ++choice) {
            for (int lane = 7; lane >= 0; --lane)
                of[choice] = (choice >> lane & 1) != 0 ? of[choice] << 8 | lane : of[choice];
        }
    }
};
inline constexpr Packings packings;
#endif

/// Moves the keys up to `limit` to the front of `kept`, which may be `keys`, in order. Returns their number.
inline int keepUpTo(const std::int32_t* keys, int count, std::int32_t limit, std::int32_t* kept) {
    int found = 0;
#ifdef __AVX2__
    for (int i = 0; i < count; i += 8) {
        const __m256i some = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(keys + i));
        const int choice =
            255 - _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpgt_epi32(some, _mm256_set1_epi32(limit))));
        const __m256i order =
            _mm256_cvtepu8_epi32(_mm_loadl_epi64(reinterpret_cast<const __m128i*>(&packings.of[choice])));
        _mm256_storeu_si256(reinterpret_cast<__m256i*>(kept + found),
                            _mm256_permutevar8x32_epi32(some, order));
        found += __builtin_popcount(choice);
    }
#else
    for (int i = 0; i < count; ++i) {
        kept[found] = keys[i];
        found += static_cast<int>(keys[i] <= limit);
    }
#endif
    return found;
}

/// A bisection that starts with widening steps from the guess, and drops the keys that it has ruled out.
inline void smallest(const std::int32_t* keys, int count, int wanted, std::int32_t guess,
                     std::int32_t* chosen) {
    std::int64_t low = 0;
    std::int64_t high = INT32_MAX;
    // Keys are the bits of floats, so this is a quarter of an octave.
    std::int64_t step = 1 << 21;
    for (std::int64_t middle = guess;; step *= step < INT32_MAX ? 2 : 1) {
        const auto limit = static_cast<std::int32_t>(middle);
        const int within = countUpTo(keys, count, limit);
        if (within == wanted || (within > wanted && 2 * (within + lanes) < count)) {
            count = keepUpTo(keys, count, limit, chosen);
            for (keys = chosen; count % lanes != 0; ++count)
                chosen[count] = INT32_MAX;
        }
        if (within == wanted)
            return;
        (within < wanted ? low : high) = within < wanted ? middle + 1 : middle;
        const std::int64_t half = low + (high - low) / 2;
        if (within < wanted)
            middle = middle + step < half ? middle + step : half;
        else
            middle = middle - step > half ? middle - step : half;
    }
}

} // namespace
} // namespace lacuna::patches

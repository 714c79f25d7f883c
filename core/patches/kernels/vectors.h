#pragma once

#include <lacuna/patches/kernels/kernels.h>

// The vectors of whichever instruction set the including file is compiled for. All that uses them has
// internal linkage and calls no library template, or the linker could hand wide instructions to other code.

namespace lacuna::patches {

#if defined(__AVX512F__)
constexpr int span = 16;
constexpr int panelVectors = 4;
#elif defined(__AVX2__)
constexpr int span = 8;
constexpr int panelVectors = 2;
#else
constexpr int span = 4;
constexpr int panelVectors = 2;
#endif

namespace {

template <int Count>
struct Floats {
    using Type __attribute__((vector_size(Count * 4), aligned(4), may_alias)) = float;
};
using Vector = Floats<span>::Type;
using Integers __attribute__((vector_size(span * 4), aligned(4), may_alias)) = std::int32_t;

inline Vector load(const float* from) {
    return *reinterpret_cast<const Vector*>(from);
}

inline void store(float* to, Vector value) {
    *reinterpret_cast<Vector*>(to) = value;
}

template <int Value>
struct Constant {
    static constexpr int value = Value;
};

/// Calls `function` with `value`, from 1 to `Most`, as a compile-time constant.
template <int Most, class Function>
inline void withConstant(int value, Function function) {
    if constexpr (Most > 1) {
        if (value < Most)
            return withConstant<Most - 1>(value, function);
    }
    function(Constant<Most>());
}

} // namespace
} // namespace lacuna::patches

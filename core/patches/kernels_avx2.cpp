#include <lacuna/patches/kernels_generic.h>

namespace lacuna::patches {

constexpr Kernels avx2Kernels = makeKernels("AVX2");

} // namespace lacuna::patches

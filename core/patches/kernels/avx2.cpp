#include <lacuna/patches/kernels/generic.h>

namespace lacuna::patches {

constexpr Kernels avx2Kernels = makeKernels("AVX2");

} // namespace lacuna::patches

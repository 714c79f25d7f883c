#include <lacuna/patches/kernels/generic.h>

namespace lacuna::patches {

constexpr Kernels avx512Kernels = makeKernels("AVX-512");

} // namespace lacuna::patches

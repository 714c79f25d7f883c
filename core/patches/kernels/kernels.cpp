#include <lacuna/patches/kernels/generic.h>

#include <vector>

namespace lacuna::patches {

constexpr Kernels portableKernels = makeKernels("portable");

const Kernels* const* usableKernels() {
    static const std::vector<const Kernels*> usable = [] {
        std::vector<const Kernels*> found;
#ifdef __x86_64__
        if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
            __builtin_cpu_supports("avx512bw"))
            found.push_back(&avx512Kernels);
        if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
            found.push_back(&avx2Kernels);
#endif
        found.push_back(&portableKernels);
        found.push_back(nullptr);
        return found;
    }();
    return usable.data();
}

const Kernels& fastestKernels() {
    return **usableKernels();
}

} // namespace lacuna::patches

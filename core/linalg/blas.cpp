#include <lacuna/linalg/blas.h>

#if defined(__x86_64__)
#include <cpuid.h>

#include <cstdlib>
#include <string_view>

// Only a build of OpenBLAS that picks its kernels at run time has these.
extern "C" [[gnu::weak]] void gotoblas_dynamic_quit();
extern "C" [[gnu::weak]] void gotoblas_dynamic_init();

namespace {

bool has3dNow() {
    unsigned unused = 0;
    unsigned features = 0;
    return __get_cpuid(0x80000001, &unused, &unused, &unused, &features) != 0 && (features & bit_3DNOW) != 0;
}

/// OpenBLAS 0.3.21 takes QEMU's default processor for an Opteron, and those kernels crash on it for want of
/// 3DNow!. This runs before main(), while it is still safe to change the environment.
[[gnu::constructor]] void avoidOpteronKernels() {
    if (gotoblas_dynamic_init == nullptr || gotoblas_dynamic_quit == nullptr ||
        !std::string_view(openblas_get_corename()).starts_with("Opteron") || has3dNow())
        return;
    setenv("OPENBLAS_CORETYPE", "Prescott", 1);
    gotoblas_dynamic_quit();
    gotoblas_dynamic_init();
}

} // namespace
#endif

namespace lacuna::linalg {

void useOneBlasThread() {
    [[maybe_unused]] static const bool done = (openblas_set_num_threads(1), true);
}

} // namespace lacuna::linalg

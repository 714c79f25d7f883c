#include <lacuna/linalg/blas.h>

#include <cblas.h>

#include <cstdlib>
#include <mutex>
#include <string_view>
#include <utility>

// Only a threaded build of OpenBLAS has this.
extern "C" [[gnu::weak]] int blas_thread_shutdown_();

#if defined(__x86_64__)
#include <cpuid.h>

// Only a build of OpenBLAS that picks its kernels at run time has these.
extern "C" [[gnu::weak]] void gotoblas_dynamic_quit();
extern "C" [[gnu::weak]] void gotoblas_dynamic_init();
#endif

namespace lacuna::linalg {
namespace {

/// OpenBLAS 0.3.21 takes QEMU's default processor for an Opteron, and those kernels crash on it for want of
/// 3DNow!. No call into BLAS can have worked there before this, so none is disturbed.
void avoidOpteronKernels() {
#if defined(__x86_64__)
    unsigned unused = 0;
    unsigned features = 0;
    if (gotoblas_dynamic_init == nullptr || gotoblas_dynamic_quit == nullptr ||
        !std::string_view(openblas_get_corename()).starts_with("Opteron") ||
        (__get_cpuid(0x80000001, &unused, &unused, &unused, &features) != 0 && (features & bit_3DNOW) != 0))
        return;
    setenv("OPENBLAS_CORETYPE", "Prescott", 1);
    gotoblas_dynamic_quit();
    gotoblas_dynamic_init();
#endif
}

constinit std::mutex mutex;
constinit bool kernelsChecked = false;
constinit int holders = 0;
constinit int threadsBefore = 1;

} // namespace

SerialBlas::SerialBlas() {
    const std::scoped_lock lock(mutex);
    if (!std::exchange(kernelsChecked, true))
        avoidOpteronKernels();
    if (holders++ == 0)
        threadsBefore = openblas_get_num_threads();
    // Setting any number would start an ended pool again.
    if (holders == 1 && threadsBefore != 1)
        openblas_set_num_threads(1);
}

SerialBlas::~SerialBlas() {
    const std::scoped_lock lock(mutex);
    if (--holders == 0 && threadsBefore != 1)
        openblas_set_num_threads(threadsBefore);
}

void endBlasThreads() {
    openblas_set_num_threads(1);
    if (blas_thread_shutdown_ != nullptr)
        blas_thread_shutdown_();
}

void copyTransposed(const double* source, std::ptrdiff_t rows, std::ptrdiff_t columns,
                    std::ptrdiff_t sourceStride, double* target, std::ptrdiff_t targetStride) {
    if (rows > 0 && columns > 0)
        cblas_domatcopy(CblasColMajor, CblasTrans, static_cast<int>(rows), static_cast<int>(columns), 1,
                        source, static_cast<int>(sourceStride), target, static_cast<int>(targetStride));
}

} // namespace lacuna::linalg

#pragma once

#include <cstddef>

namespace lacuna::linalg {

/// Holds OpenBLAS to one thread while any object of this class lives, and then gives it back the number that
/// it had. Its own pool would fight parallelFor for the cores, and would make rounding depend on their
/// number. The functions of this folder make their own; other code needs one around a product of Eigen's
/// matrices.
class SerialBlas {
public:
    SerialBlas();
    ~SerialBlas();
    SerialBlas(const SerialBlas&) = delete;
    SerialBlas& operator=(const SerialBlas&) = delete;
};

/// Ends OpenBLAS's pool for good. Its threads spin for a tenth of a second after the start, on cores that a
/// short run needs. This is for a program's main(), since it affects the whole process.
void endBlasThreads();

/// target = source', where the source has this shape. The columns of each lie their stride apart. Eigen's own
/// transposition is not blocked, and takes several times as long.
void copyTransposed(const double* source, std::ptrdiff_t rows, std::ptrdiff_t columns,
                    std::ptrdiff_t sourceStride, double* target, std::ptrdiff_t targetStride);

} // namespace lacuna::linalg

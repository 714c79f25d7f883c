# OpenBLAS is named outright, and first, so that LAPACKE's calls reach it whichever BLAS the system prefers.
find_path(OpenBLAS_INCLUDE_DIR openblas_config.h PATH_SUFFIXES openblas-pthread openblas REQUIRED)
find_path(LAPACKE_INCLUDE_DIR lapacke.h REQUIRED)
find_library(OpenBLAS_LIBRARY openblas REQUIRED)
find_library(LAPACKE_LIBRARY lapacke REQUIRED)
target_include_directories(lacuna_core SYSTEM PRIVATE ${OpenBLAS_INCLUDE_DIR} ${LAPACKE_INCLUDE_DIR})
target_link_libraries(lacuna_core PRIVATE ${OpenBLAS_LIBRARY} ${LAPACKE_LIBRARY})

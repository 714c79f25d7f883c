# OpenBLAS is named outright, and first, so that LAPACKE's calls reach it whichever BLAS the system prefers.
find_path(OpenBLAS_INCLUDE_DIR openblas_config.h PATH_SUFFIXES openblas-pthread openblas REQUIRED)
find_path(LAPACKE_INCLUDE_DIR lapacke.h REQUIRED)
find_library(OpenBLAS_LIBRARY openblas REQUIRED)
find_library(LAPACKE_LIBRARY lapacke REQUIRED)
target_include_directories(lacuna_core SYSTEM PRIVATE ${OpenBLAS_INCLUDE_DIR} ${LAPACKE_INCLUDE_DIR})
target_link_libraries(lacuna_core PRIVATE ${OpenBLAS_LIBRARY} ${LAPACKE_LIBRARY})

# Sources include <eigen3/Eigen/...>, so the folder above Eigen's own is the one to search.
find_package(Eigen3 REQUIRED NO_MODULE)
get_target_property(eigen_folder Eigen3::Eigen INTERFACE_INCLUDE_DIRECTORIES)
cmake_path(GET eigen_folder PARENT_PATH LACUNA_EIGEN_PARENT)
target_include_directories(lacuna_core SYSTEM PUBLIC $<BUILD_INTERFACE:${LACUNA_EIGEN_PARENT}>)

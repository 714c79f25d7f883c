# Each instruction set has its own copy of the kernels, and kernels.cpp picks one at run time.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    set_source_files_properties(patches/kernels/avx2.cpp PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma;-ffp-contract=fast")
    set_source_files_properties(patches/kernels/avx512.cpp PROPERTIES COMPILE_OPTIONS
                                "-mavx512f;-mavx512vl;-mavx512dq;-mavx512bw;-mfma;-ffp-contract=fast")
    set_source_files_properties(patches/kernels/avx2.cpp patches/kernels/avx512.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
endif()
# For `omp simd` alone, which lets a sum be vectorised. It starts no threads.
target_compile_options(lacuna_core PRIVATE -fopenmp-simd)

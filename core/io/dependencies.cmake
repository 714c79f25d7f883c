find_package(ZLIB REQUIRED)
find_package(PNG REQUIRED)
find_package(JPEG REQUIRED)
find_package(TIFF 4.5 REQUIRED)

# Debian's CMake files for nifti_clib, GDCM and libminc refer to programs from other packages.
find_path(NIFTI_INCLUDE_DIR nifti2_io.h PATH_SUFFIXES nifti REQUIRED)
find_library(NIFTI_LIBRARY nifti2 REQUIRED)
target_include_directories(lacuna_core SYSTEM PRIVATE ${NIFTI_INCLUDE_DIR})
target_link_libraries(lacuna_core PRIVATE ZLIB::ZLIB PNG::PNG JPEG::JPEG TIFF::TIFF ${NIFTI_LIBRARY})

# These keep their headers where the compiler looks already.
find_library(EXIF_LIBRARY exif REQUIRED)
find_library(PUGIXML_LIBRARY pugixml REQUIRED)
find_library(BZIP2_LIBRARY bz2 REQUIRED)
target_link_libraries(lacuna_core PRIVATE ${BZIP2_LIBRARY} ${EXIF_LIBRARY} ${PUGIXML_LIBRARY})

# The C library has iconv. Where GNU libiconv is installed too, as in conda, its header comes first and needs it.
find_library(ICONV_LIBRARY iconv)
if(ICONV_LIBRARY)
    target_link_libraries(lacuna_core PRIVATE ${ICONV_LIBRARY})
endif()

add_subdirectory(io/reader)
add_dependencies(lacuna_core lacuna-reader)
install(TARGETS lacuna-reader RUNTIME DESTINATION ${CMAKE_INSTALL_LIBEXECDIR}/lacuna)
cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_LIBEXECDIR BASE_DIRECTORY ${CMAKE_INSTALL_FULL_BINDIR}
           OUTPUT_VARIABLE libexec_from_bin)
target_compile_definitions(lacuna_core INTERFACE
    $<INSTALL_INTERFACE:LACUNA_PACKAGE_READER="$<INSTALL_PREFIX>/${CMAKE_INSTALL_LIBEXECDIR}/lacuna/lacuna-reader">)
set_property(SOURCE io/reader_process.cpp APPEND PROPERTY COMPILE_DEFINITIONS
             LACUNA_READER_BUILT="$<TARGET_FILE:lacuna-reader>"
             LACUNA_READER_FROM_BIN="${libexec_from_bin}/lacuna/lacuna-reader"
             LACUNA_READER_INSTALLED="${CMAKE_INSTALL_FULL_LIBEXECDIR}/lacuna/lacuna-reader")

# The tests make compressed DICOM, MINC, WebP, HEIF and MATLAB files with the libraries' own writers.
find_package(ZLIB REQUIRED)
target_include_directories(${helpers} SYSTEM PRIVATE ${GDCM_INCLUDE_DIR} ${HDF5_INCLUDE_DIR})
target_compile_definitions(${helpers} PRIVATE MINC2=1)
target_link_libraries(${helpers} PRIVATE ZLIB::ZLIB ${gdcmMSFF_LIBRARY} ${gdcmDSED_LIBRARY} ${gdcmCommon_LIBRARY}
                      ${minc2_LIBRARY} ${webp_LIBRARY} ${heif_LIBRARY})
target_link_libraries(${helpers} PUBLIC ${matio_LIBRARY} ${BZIP2_LIBRARY})
add_dependencies(${helpers} lacuna-cli)

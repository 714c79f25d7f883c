install(TARGETS lacuna lacuna-cli)
install(FILES lacuna.desktop DESTINATION ${CMAKE_INSTALL_DATADIR}/applications)
install(FILES lacuna.xml DESTINATION ${CMAKE_INSTALL_DATADIR}/mime/packages)
install(FILES ../icons/lacuna.svg DESTINATION ${CMAKE_INSTALL_DATADIR}/icons/hicolor/scalable/apps)

set(doc_folder ${CMAKE_INSTALL_DATADIR}/doc/lacuna)
install(FILES copyright ../samples/CREDITS.md DESTINATION ${doc_folder})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION ${doc_folder})

# The notices of the very versions that are built with. Other systems keep theirs elsewhere.
foreach(package libcli11 libfmt libgdcm libhdf5 libjpeg liblapacke libminc libnetcdf libnifti2 libopenblas
                libopencv-core libpng libqcustomplot libtiff nlohmann-json3 qt6-base qt6-svg zlib1g
                libeigen3 libexif libpugixml)
    install(FILES /usr/share/doc/${package}-dev/copyright DESTINATION ${doc_folder}/licences RENAME ${package} OPTIONAL)
endforeach()

set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
set(CPACK_INSTALL_CMAKE_PROJECTS ${PROJECT_BINARY_DIR} ${PROJECT_NAME} programs /)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The Lacuna developers")
set(CPACK_PACKAGE_DESCRIPTION
    "Lacuna restores photographs, MRI slices and matrices that have missing pixels,
noise and outliers. It has a window that shows the optimisation as it runs,
and the command line lacuna-cli. It is a research tool, not for diagnosis.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_COMPRESSION_TYPE xz)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "fonts-dejavu-core, hicolor-icon-theme, shared-mime-info")
include(CPack)

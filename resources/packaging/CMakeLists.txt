# The file types come from the table of formats, and the options from the commands' declarations.
add_executable(fill-in fill_in.cpp commands.cpp)
set_target_properties(fill-in PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(fill-in PRIVATE lacuna_commands)
set(metainfo org.lacuna.Lacuna.metainfo.xml)
set(filled lacuna.desktop lacuna.xml ${metainfo} lacuna.1 lacuna-cli.1 lacuna-cli.bash _lacuna-cli)
foreach(file ${filled})
    add_custom_command(OUTPUT ${file} COMMAND fill-in ${CMAKE_CURRENT_SOURCE_DIR}/${file}.in ${file}
                       DEPENDS fill-in ${file}.in VERBATIM)
endforeach()
foreach(page lacuna.1 lacuna-cli.1)
    add_custom_command(OUTPUT ${page}.gz COMMAND gzip -9nkf ${page} DEPENDS ${page} VERBATIM)
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${page}.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endforeach()
add_custom_target(desktop-files ALL DEPENDS ${filled} lacuna.1.gz lacuna-cli.1.gz)

install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${metainfo} DESTINATION ${CMAKE_INSTALL_DATADIR}/metainfo)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/lacuna-cli.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME lacuna-cli)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/_lacuna-cli DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions)
install(TARGETS lacuna lacuna-cli)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/lacuna.desktop DESTINATION ${CMAKE_INSTALL_DATADIR}/applications)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/lacuna.xml DESTINATION ${CMAKE_INSTALL_DATADIR}/mime/packages)
install(FILES ../icons/lacuna.svg DESTINATION ${CMAKE_INSTALL_DATADIR}/icons/hicolor/scalable/apps)

set(doc_folder ${CMAKE_INSTALL_DATADIR}/doc/lacuna)
install(FILES copyright ../samples/CREDITS.md DESTINATION ${doc_folder})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION ${doc_folder})
install(FILES ../models/README.md ../models/damage.md ../models/noise.md DESTINATION ${doc_folder}/resources/models)

# The notices of the very versions that are built with. Other systems keep theirs elsewhere.
foreach(package libcli11 libfmt libgdcm libhdf5 libjpeg liblapacke libminc libnetcdf libnifti2 libopenblas
                libopencv-core libopencv-dnn libpng libqcustomplot libtiff nlohmann-json3 qt6-base qt6-svg zlib1g
                libbz2 libeigen3 libexif libgif libheif libmatio libpugixml libwebp pybind11)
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
# Qt loads it at run time, so the binaries do not name it.
set(CPACK_DEBIAN_PACKAGE_DEPENDS qt6-wayland)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "fonts-dejavu-core, hicolor-icon-theme, python3-numpy, shared-mime-info")
include(CPack)

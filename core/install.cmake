include(CMakePackageConfigHelpers)

# The interface of the library. The other headers expose its dependencies, or are private to a folder.
set(public_headers
    detection/damage_search detection/find_damage
    compat/shared_map
    imaging/box imaging/carried imaging/colour imaging/damage imaging/grid imaging/image imaging/metadata
    imaging/metrics imaging/noise_estimate imaging/slices imaging/value_range
    io/atomic_file io/description io/image_file io/mask_file
    pipeline/decomposition pipeline/known_rank pipeline/noise_image pipeline/plan pipeline/recipe pipeline/recover
    pipeline/registry pipeline/report pipeline/restoration
    pipeline/run pipeline/scene pipeline/series
    solvers/fill_cache solvers/parameters solvers/records solvers/recovery solvers/solver_spec
    studies/experiment studies/findings studies/lessons studies/sweep studies/sweep_plan studies/sweep_summary
    support/error support/parallel support/setting)
foreach(header ${public_headers})
    cmake_path(GET header PARENT_PATH folder)
    install(FILES ${header}.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/lacuna/${folder} COMPONENT library)
endforeach()
install(DIRECTORY compat/pipeline compat/solvers DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/lacuna COMPONENT library)

# `lacuna-cli experiment` looks for the samples here, seen from its own folder, in the build tree as once installed.
set(samples ${PROJECT_SOURCE_DIR}/resources/samples)
cmake_path(SET shared_files NORMALIZE ${CMAKE_INSTALL_BINDIR}/../share/lacuna)
install(DIRECTORY ${samples} DESTINATION ${shared_files})
file(COPY ${samples} DESTINATION ${PROJECT_BINARY_DIR}/share/lacuna)

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Lacuna)
set_target_properties(lacuna_core PROPERTIES EXPORT_NAME core)
install(TARGETS lacuna_core EXPORT LacunaTargets
        ARCHIVE COMPONENT library
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT LacunaTargets NAMESPACE lacuna:: DESTINATION ${config_folder} COMPONENT library)

configure_package_config_file(LacunaConfig.cmake.in LacunaConfig.cmake INSTALL_DESTINATION ${config_folder})
write_basic_package_version_file(LacunaConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/LacunaConfig.cmake ${CMAKE_CURRENT_BINARY_DIR}/LacunaConfigVersion.cmake
        DESTINATION ${config_folder} COMPONENT library)

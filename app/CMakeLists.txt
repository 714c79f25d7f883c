find_package(CLI11 2.1 REQUIRED)

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(lacuna-cli ${cli_sources})
target_include_directories(lacuna-cli PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_options(lacuna-cli PRIVATE ${LACUNA_QUICK_BUILD})
target_precompile_headers(lacuna-cli PRIVATE ${LACUNA_STANDARD_HEADERS})
target_link_libraries(lacuna-cli PRIVATE lacuna::core CLI11::CLI11 fmt::fmt)

add_executable(lacuna window/main.cpp)
target_compile_options(lacuna PRIVATE ${LACUNA_QUICK_BUILD})
target_link_libraries(lacuna PRIVATE lacuna::ui)

find_package(ZLIB REQUIRED)
find_package(PNG REQUIRED)
target_link_libraries(lacuna_core PRIVATE ZLIB::ZLIB PNG::PNG)

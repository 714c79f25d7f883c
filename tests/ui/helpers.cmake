target_link_libraries(${helpers} PUBLIC lacuna::ui)
add_dependencies(${helpers} lacuna-cli)

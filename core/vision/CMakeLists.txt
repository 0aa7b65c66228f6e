# The plain structs in which callers hand over images. These headers are installed.
add_library(lamina_vision INTERFACE)
target_link_libraries(lamina_vision INTERFACE lamina_geometry)

lamina_library(shading SOURCES blank_spots.cc shading.cc PUBLIC lamina_align)

lamina_library(outline
  SOURCES border.cc edge_profile.cc outline_points.cc outline_search.cc
  PUBLIC lamina_align)

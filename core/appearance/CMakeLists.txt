lamina_library(appearance
  SOURCES appearance.cc appearance_builder.cc facet_grid.cc textured_side.cc
  PUBLIC lamina_decode
  PRIVATE opencv_imgproc)

lamina_test(appearance SOURCES appearance_test.cc LINK lamina_appearance lamina_synth_render)

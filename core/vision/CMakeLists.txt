lamina_library(vision
  SOURCES
    appearance.cc appearance_builder.cc facet_grid.cc textured_side.cc
    decode.cc decode_jpeg.cc decode_png.cc row_reducer.cc
  PUBLIC lamina_geometry opencv_core
  PRIVATE opencv_imgproc opencv_features2d PkgConfig::jpeg PkgConfig::spng)

lamina_test(vision
  SOURCES appearance_test.cc decode_test.cc
  LINK lamina_vision lamina_synth_render PkgConfig::jpeg PkgConfig::spng)

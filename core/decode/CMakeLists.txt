lamina_library(decode
  SOURCES decode.cc decode_jpeg.cc decode_png.cc frame_pyramid.cc image_part.cc row_reducer.cc
  PUBLIC lamina_vision opencv_core
  PRIVATE opencv_imgproc PkgConfig::jpeg PkgConfig::spng)

lamina_test(decode
  SOURCES decode_test.cc
  LINK lamina_decode lamina_synth_render opencv_imgproc PkgConfig::jpeg PkgConfig::spng)

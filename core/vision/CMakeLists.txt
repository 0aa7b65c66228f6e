lamina_library(vision
  SOURCES
    appearance.cc appearance_builder.cc facet_grid.cc textured_side.cc
    decode.cc decode_jpeg.cc decode_png.cc row_reducer.cc
    detector.cc ferns_detector.cc gradient_descriptor.cc gradient_detector.cc
    laplacian_keypoints.cc match_support.cc opencv_detectors.cc scale_space.cc template_view.cc
    patch_alignment.cc patch_texture.cc patches.cc
  PUBLIC lamina_geometry opencv_core
  PRIVATE opencv_imgproc opencv_features2d PkgConfig::jpeg PkgConfig::spng)

lamina_test(vision
  SOURCES appearance_test.cc decode_test.cc detector_test.cc patch_alignment_test.cc
  LINK lamina_vision lamina_synth_render PkgConfig::jpeg PkgConfig::spng)

lamina_benchmark(detector SOURCES detector_bench.cc LINK lamina_vision lamina_synth_render)

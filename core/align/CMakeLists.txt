lamina_library(align
  SOURCES depth_map.cc patch_alignment.cc patch_matcher.cc patch_search.cc patch_texture.cc
          patches.cc repeats.cc
  PUBLIC lamina_appearance lamina_solve
  PRIVATE opencv_imgproc)

lamina_test(align SOURCES patch_alignment_test.cc LINK lamina_align lamina_synth_render)

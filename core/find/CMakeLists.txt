lamina_library(find
  SOURCES folds.cc follower.cc frame_fitter.cc image_search.cc next_region.cc tiles.cc
  PUBLIC lamina_calibrate lamina_prepare)

lamina_library(find
  SOURCES folds.cc follower.cc frame_fitter.cc image_search.cc tiles.cc
  PUBLIC lamina_calibrate lamina_prepare)

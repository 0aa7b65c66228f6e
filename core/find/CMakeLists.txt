lamina_library(find
  SOURCES folds.cc follower.cc frame_fitter.cc image_search.cc
  PUBLIC lamina_calibrate lamina_prepare)

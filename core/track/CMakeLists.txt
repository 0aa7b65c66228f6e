lamina_library(track
  SOURCES depth_map.cc follower.cc frame_pyramid.cc image_search.cc motion_history.cc
          observations.cc patch_matcher.cc report.cc smoother.cc surface_template.cc tracker.cc
          trajectory_fit.cc
  PUBLIC lamina_solve lamina_vision)

lamina_library(track
  SOURCES motion_history.cc observations.cc report.cc smoother.cc surface_template.cc tracker.cc
          trajectory_fit.cc visibility.cc workspace.cc
  PUBLIC lamina_find)

lamina_library(track
  SOURCES camera_search.cc correspondence_search.cc motion_history.cc report.cc smoother.cc
          surface_template.cc tracker.cc trajectory_fit.cc visibility.cc workspace.cc
  PUBLIC lamina_find)

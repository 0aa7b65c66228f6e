lamina_library(calibrate
  SOURCES calibrator.cc camera_estimate.cc lens.cc measurement.cc running_estimate.cc shutter.cc
          view.cc
  PUBLIC lamina_solve)

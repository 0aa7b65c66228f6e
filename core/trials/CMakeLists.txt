lamina_library(trials SOURCES trials.cc PUBLIC lamina_track lamina_synth_render)

lamina_test(track
  SOURCES ball_test.cc correspondences_test.cc frames_test.cc invariance_test.cc workspace_test.cc
  LINK lamina_trials)
lamina_test(surfaces
  SOURCES camera_test.cc detail_test.cc outline_test.cc
  LINK lamina_trials opencv_imgproc)
lamina_benchmark(experiments SOURCES experiments_bench.cc LINK lamina_trials)
lamina_benchmark(detector SOURCES detector_bench.cc LINK lamina_trials)

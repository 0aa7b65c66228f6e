lamina_library(track
  SOURCES depth_map.cc follower.cc frame_pyramid.cc image_search.cc motion_history.cc
          observations.cc patch_matcher.cc patch_search.cc report.cc smoother.cc surface_template.cc tracker.cc
          trajectory_fit.cc
  PUBLIC lamina_solve lamina_vision)

if(LAMINA_BUILD_TESTS OR LAMINA_BUILD_BENCHMARKS)
  lamina_library(trials SOURCES trials.cc PUBLIC lamina_track lamina_synth_render)
endif()

lamina_test(track
  SOURCES ball_test.cc correspondences_test.cc frames_test.cc invariance_test.cc
  LINK lamina_trials)
lamina_benchmark(experiments SOURCES experiments_bench.cc LINK lamina_trials)

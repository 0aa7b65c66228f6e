lamina_library(detect
  SOURCES detector.cc ferns_detector.cc gradient_descriptor.cc gradient_detector.cc
          laplacian_keypoints.cc match_support.cc opencv_detectors.cc scale_space.cc
          template_view.cc
  PUBLIC lamina_appearance
  PRIVATE opencv_imgproc opencv_features2d)

lamina_test(detect SOURCES detector_test.cc LINK lamina_detect lamina_synth_render)

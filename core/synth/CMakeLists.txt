lamina_library(synth
  SOURCES ball.cc cloth.cc creases.cc deformation.cc drape.cc errors.cc hanging_cloth.cc matches.cc
          scene.cc shapes.cc
  PUBLIC lamina_geometry)

lamina_library(synth_render
  SOURCES encode.cc renderer.cc rolling_shutter.cc texture.cc video.cc
  PUBLIC lamina_synth lamina_vision opencv_core
  PRIVATE opencv_imgproc PkgConfig::turbojpeg PkgConfig::spng)

lamina_test(synth
  SOURCES deformation_test.cc scene_test.cc video_test.cc
  LINK lamina_synth_render)

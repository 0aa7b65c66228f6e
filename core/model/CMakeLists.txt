lamina_library(model
  SOURCES basis.cc lattice.cc level.cc model_options.cc parameterization.cc regularizer.cc
          sampling.cc surface_model.cc
  PUBLIC lamina_geometry)

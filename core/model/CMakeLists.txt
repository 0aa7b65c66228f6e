lamina_library(model
  SOURCES band_order.cc basis.cc carrier.cc control_choice.cc embedding.cc facet_finder.cc hinges.cc
          lattice.cc level.cc model_options.cc parameterization.cc regularizer.cc sampling.cc
          surface_model.cc working_meshes.cc
  PUBLIC lamina_geometry
  PRIVATE lamina_remesh)

lamina_test(model
  SOURCES embedding_test.cc regularizer_test.cc surface_model_test.cc
  LINK lamina_model lamina_synth)

lamina_library(solve
  SOURCES audit.cc banded_cholesky.cc barrier.cc contest.cc descender.cc expected_bends.cc
          factored_matrix.cc fit.cc flips.cc linear_solve.cc match_table.cc minimize.cc
          normal_matrix.cc objective.cc paper_solver.cc registration.cc resolution.cc
          robust_solver.cc seeds.cc self_contacts.cc sensitivity.cc shift.cc smooth_field.cc
          solve_options.cc solver.cc starts.cc terms/terms.cc uncertainty.cc
  PUBLIC lamina_model)

lamina_test(solve
  SOURCES banded_cholesky_test.cc minimize_test.cc paper_solver_test.cc terms/terms_test.cc
  LINK lamina_solve lamina_synth)

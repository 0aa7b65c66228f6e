// B + U Uᵀ, for a banded B and a few columns U, in the form that solves with it. Woodbury's
// identity keeps a term that couples all unknowns from widening the band.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "lamina/core/model/basis.h"
#include "lamina/core/solve/banded_cholesky.h"

namespace lamina {

class FactoredMatrix {
 public:
  BandedCholesky& band() { return band_; }

  // Of what band() holds. False if that is not positive definite.
  [[nodiscard]] bool Factor(const std::vector<Positions>& columns);

  // Multiplies by the inverse.
  void Solve(Positions& vector);

  // The inverse's diagonal.
  Positions InverseDiagonal() const;

 private:
  BandedCholesky band_;
  std::vector<Positions> corrections_;  // The inverse is B's less Σ correction · correctionᵀ.
};

}  // namespace lamina

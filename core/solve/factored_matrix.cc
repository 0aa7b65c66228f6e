#include "lamina/core/solve/factored_matrix.h"

#include <cmath>

namespace lamina {

bool FactoredMatrix::Factor(const std::vector<Positions>& columns) {
  corrections_.clear();
  if (!band_.Factor()) return false;
  for (const Positions& column : columns) {
    Positions solved = column;
    Solve(solved);
    corrections_.emplace_back(solved / std::sqrt(1 + solved.cwiseProduct(column).sum()));
  }
  return true;
}

void FactoredMatrix::Solve(Positions& vector) {
  if (corrections_.empty()) return band_.Solve(vector.data());
  const Positions given = vector;
  band_.Solve(vector.data());
  for (const Positions& correction : corrections_) {
    vector -= correction.cwiseProduct(given).sum() * correction;
  }
}

Positions FactoredMatrix::InverseDiagonal() const {
  const std::vector<float> entries = band_.InverseDiagonal();
  Positions diagonal = Eigen::Map<const Positions>(entries.data(), 3, std::ssize(entries) / 3);
  for (const Positions& correction : corrections_) diagonal -= correction.cwiseAbs2();
  return diagonal;
}

}  // namespace lamina

// w_r² · weight · Σ area · 2 κ0² (sqrt(1 + κ² / κ0²) - 1), on a level with hinges, in place of the
// paper's |A P c|². κ is a hinge's curvature beyond what is expected of it (see expected_bends.h).
// Past κ0 its cost grows only linearly, so a crease costs no more than the same turn spread out,
// and the panels beside it stay flat.
#pragma once

#include <cmath>

#include "lamina/core/solve/expected_bends.h"
#include "lamina/core/solve/terms/term.h"

namespace lamina {

class HingeTerm final : public Term {
 public:
  bool Configure(const TermInputs& inputs, const CostSettings& settings) override {
    hinges_ = inputs.level->hinges;
    if (hinges_.empty() || IsAlgebraic(settings.stage)) return false;
    weight_ = settings.bending * Squared(inputs.problem->options.regularization_weight) * kWeight;
    const Eigen::ArrayXf curvatures = ExpectedCurvatures(inputs, settings.continuation);
    expected_.resize(3, curvatures.size());
    for (int i = 0; i < curvatures.size(); ++i) {
      const Hinge& hinge = hinges_[i];
      expected_.col(i) = (hinge.rest_curvature + curvatures[i]) * hinge.NormalOf(inputs.around);
    }
    return true;
  }

  double Cost(const ShapeState& shape) override {
    float energy = 0;
    excess_.resize(4, expected_.cols());
    for (int i = 0; i < expected_.cols(); ++i) {
      const Eigen::Vector3f excess = hinges_[i].BendOf(shape.controls) - expected_.col(i);
      const float square = excess.squaredNorm();
      const float root = std::sqrt(1 + square / (kKnee * kKnee));
      energy += hinges_[i].area * 2 * square / (1 + root);
      excess_.col(i) << excess, root;
    }
    return weight_ * energy;
  }

  void Linearize(const ShapeState& /*shape*/, Linearization& sum) override {
    for (int i = 0; i < excess_.cols(); ++i) {
      const Hinge& hinge = hinges_[i];
      const Eigen::Vector4f weighted = weight_ * hinge.area / excess_(3, i) * hinge.weights;
      for (int a = 0, pair = 0; a < 4; ++a) {
        sum.by_controls.col(hinge.vertices[a]) += weighted[a] * excess_.col(i).head<3>();
        for (int b = 0; b <= a; ++b, ++pair) {
          sum.matrix.bending_entry(hinge.entries[pair]) += weighted[a] * hinge.weights[b];
        }
      }
    }
  }

 private:
  static constexpr float kWeight = 70;
  static constexpr float kKnee = 1;  // κ0: a radius as large as the surface.

  std::span<const Hinge> hinges_;
  float weight_ = 0;
  Positions expected_;
  Eigen::Matrix4Xf excess_;  // With the root below it.
};

}  // namespace lamina

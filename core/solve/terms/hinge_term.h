// w_r² γ log(1 + E / E0) with E = Σ area · 2 κ0² (sqrt(1 + κ² / κ0²) - 1), on a level with hinges.
// κ is a hinge's curvature beyond what is expected of it. Past κ0 its cost grows only linearly, so
// a crease costs no more than the same turn spread out, and the panels beside it stay flat.
#pragma once

#include <cmath>

#include "lamina/core/solve/terms/term.h"
#include "lamina/core/solve/expected_bends.h"

namespace lamina {

class HingeTerm final : public Term {
 public:
  bool Configure(const TermInputs& inputs, const CostSettings& settings) override {
    hinges_ = inputs.level->hinges;
    if (hinges_.empty()) return false;
    const SolveOptions& options = inputs.problem->options;
    const int count = inputs.observation_count;
    weight_ = settings.bending * Squared(options.regularization_weight) * TUNE(hg, 400) * count / (count + 100.0F);
    gentle_ = TUNE(he0, 1.5);
    inverse_knee_ = 1 / Squared(TUNE(hk0, 1));
    const Eigen::ArrayXf curvatures = ExpectedCurvatures(inputs, settings.continuation);
    expected_.resize(3, curvatures.size());
    for (int i = 0; i < curvatures.size(); ++i) {
      expected_.col(i) = (hinges_[i].rest_curvature + curvatures[i]) * hinges_[i].NormalOf(inputs.around);
    }
    return true;
  }

  double Cost(const ShapeState& shape) override {
    float energy = 0;
    excess_.resize(4, expected_.cols());
    for (int i = 0; i < expected_.cols(); ++i) {
      const Eigen::Vector3f excess = hinges_[i].BendOf(shape.controls) - expected_.col(i);
      const float square = excess.squaredNorm();
      const float root = std::sqrt(1 + square * inverse_knee_);
      energy += hinges_[i].area * 2 * square / (1 + root);
      excess_.col(i) << excess, root;
    }
    slope_ = weight_ / (gentle_ + energy);
    return weight_ * std::log1p(energy / gentle_);
  }

  void Linearize(const ShapeState& /*shape*/, Linearization& sum) override {
    for (int i = 0; i < excess_.cols(); ++i) {
      const Hinge& hinge = hinges_[i];
      const Eigen::Vector4f weighted = slope_ * hinge.area / excess_(3, i) * hinge.weights;
      for (int a = 0, pair = 0; a < 4; ++a) {
        sum.by_controls.col(hinge.vertices[a]) += weighted[a] * excess_.col(i).head<3>();
        for (int b = 0; b <= a; ++b, ++pair) {
          sum.matrix.bending_entry(hinge.entries[pair]) += weighted[a] * hinge.weights[b];
        }
      }
    }
  }

 private:
  std::span<const Hinge> hinges_;
  float weight_ = 0;
  float gentle_ = 0;
  float inverse_knee_ = 0;
  float slope_ = 0;  // The cost's derivative by E.
  Positions expected_;
  Eigen::Matrix4Xf excess_;  // With the root below it.
};

}  // namespace lamina

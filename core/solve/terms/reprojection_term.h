// Σ k log(1 + rᵀ W r / (k noise²)): Cauchy's loss on each observation's reprojection residual r.
// It stands where the paper has |M P c|², and is infinite for a point behind the camera.
#pragma once

#include <cmath>
#include <utility>

#include "lamina/core/solve/terms/sighting_derivatives.h"

namespace lamina {

class ReprojectionTerm final : public Term {
 public:
  bool Configure(const TermInputs& inputs, const CostSettings& settings) override {
    sightings_ = inputs.sightings;
    on_facets_ = inputs.level->lattice.is_whole_mesh();
    precision_ = 1 / (settings.noise * settings.noise);
    return !IsAlgebraic(settings.stage);
  }

  double Cost(const ShapeState& shape) override {
    const float scale = precision_ / kRobustScale;
    double sum = 0;
    double product = 1;  // One logarithm serves many terms.
    for (const Sighting& sighting : sightings_) {
      const Eigen::Vector3f position = sighting.PositionAmong(shape.points);
      if (!(position.z() > 0)) return INFINITY;
      const Eigen::Vector2f offset = position.head<2>() - position.z() * sighting.ray;
      const float square =
          scale * (offset.dot(sighting.information * offset) / (position.z() * position.z()));
      product *= 1.0 + square;
      if (product > 1e200) sum += std::log(std::exchange(product, 1));
    }
    return kRobustScale * (sum + std::log(product));
  }

  void Linearize(const ShapeState& shape, Linearization& sum) override {
    for (const Sighting& sighting : sightings_) {
      const Eigen::Vector3f position = sighting.PositionAmong(shape.points);
      const Eigen::Vector2f offset = position.head<2>() - position.z() * sighting.ray;
      const float inverse_depth = 1 / position.z();
      Eigen::Matrix2f w = sighting.information * (inverse_depth * inverse_depth);
      w *= WeightOf(offset.dot(w * offset), precision_);
      AddSighting(sighting, on_facets_, offset, position.head<2>() * inverse_depth, w, sum);
    }
  }

  // The factor on W for a residual whose rᵀ W r is `square`.
  static float WeightOf(float square, float precision) {
    return precision / (1 + precision / kRobustScale * square);
  }

 private:
  // k: residuals past about 3.5 standard deviations count less and less.
  static constexpr float kRobustScale = 10;

  std::span<const Sighting> sightings_;
  bool on_facets_ = false;
  float precision_ = 1;
};

}  // namespace lamina

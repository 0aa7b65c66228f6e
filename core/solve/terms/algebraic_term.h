// |M P c|², the first term of the paper's equations 10, 12 and 24. M is that of equations 1 to 4 in
// normalised coordinates: a point (x, y, z) seen on the ray (u, v) costs (x - u z)² + (y - v z)².
#pragma once

#include "lamina/core/solve/terms/sighting_derivatives.h"

namespace lamina {

class AlgebraicTerm final : public Term {
 public:
  bool Configure(const TermInputs& inputs, const CostSettings& settings) override {
    sightings_ = inputs.sightings;
    on_facets_ = inputs.level->lattice.is_whole_mesh();
    return IsAlgebraic(settings.stage);
  }

  double Cost(const ShapeState& shape) override {
    double sum = 0;
    for (const Sighting& sighting : sightings_) sum += OffsetOf(sighting, shape).squaredNorm();
    return sum;
  }

  void Linearize(const ShapeState& shape, Linearization& sum) override {
    for (const Sighting& sighting : sightings_) {
      AddSighting(sighting, on_facets_, OffsetOf(sighting, shape), sighting.ray,
                  Eigen::Matrix2f::Identity(), sum);
    }
  }

 private:
  static Eigen::Vector2f OffsetOf(const Sighting& sighting, const ShapeState& shape) {
    const Eigen::Vector3f position = sighting.PositionAmong(shape.points);
    return position.head<2>() - position.z() * sighting.ray;
  }

  std::span<const Sighting> sightings_;
  bool on_facets_ = false;
};

}  // namespace lamina

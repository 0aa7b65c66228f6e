// weight · Σ penetration² over the nodes: the constraints C(P c) <= 0 of the paper's equation 24,
// as a penalty.
#pragma once

#include <algorithm>

#include "lamina/core/solve/terms/term.h"

namespace lamina {

class ObstacleTerm final : public Term {
 public:
  bool Configure(const TermInputs& inputs, const CostSettings& settings) override {
    barriers_ = inputs.problem->surroundings.barriers;
    node_count_ = inputs.level->lattice.vertices.size();
    weight_ = settings.unit * (settings.stage == Stage::kSearch ? kWeight / 100 : kWeight);
    return !barriers_.empty() && settings.stage != Stage::kLinear;
  }

  double Cost(const ShapeState& shape) override {
    double sum = 0;
    for (const Barrier& barrier : barriers_) {
      for (int node = 0; node < node_count_; ++node) {
        sum += Squared(std::min(0.0F, barrier.ClearanceAt(shape.points.col(node)).distance));
      }
    }
    return weight_ * sum;
  }

  void Linearize(const ShapeState& shape, Linearization& sum) override {
    for (const Barrier& barrier : barriers_) {
      for (int node = 0; node < node_count_; ++node) {
        const auto [distance, normal] = barrier.ClearanceAt(shape.points.col(node));
        if (distance >= 0) continue;
        sum.by_points.col(node) += weight_ * distance * normal;
        sum.matrix.point_block(node) += weight_ * OuterBlock(normal);
      }
    }
  }

 private:
  static constexpr float kWeight = 3e6F;

  std::span<const Barrier> barriers_;
  int node_count_ = 0;
  float weight_ = 0;
};

}  // namespace lamina

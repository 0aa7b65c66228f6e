// weight · Σ max(0, thickness - gap)² over the places where two layers of the surface are close:
// a surface does not pass through itself.
#pragma once

#include <algorithm>

#include "lamina/core/solve/self_contacts.h"
#include "lamina/core/solve/terms/term.h"

namespace lamina {

class SelfContactTerm final : public Term {
 public:
  bool Configure(const TermInputs& inputs, const CostSettings& settings) override {
    const Level& level = *inputs.level;
    // Only a fold that is too tight for the first level brings layers together.
    if (level.hinges.empty() || settings.stage != Stage::kFinal) return false;
    contacts_ = FindSelfContacts(level, level.ControlsOf(inputs.problem->model.rest), inputs.around,
                                 inputs.previous.size() != 0 ? inputs.previous : inputs.around);
    return !contacts_.empty();
  }

  double Cost(const ShapeState& shape) override {
    double sum = 0;
    for (const SelfContact& contact : contacts_) sum += Squared(OverlapOf(contact, shape));
    return kWeight * sum;
  }

  // The blocks between the layers would widen the band. Doubling the others bounds them.
  void Linearize(const ShapeState& shape, Linearization& sum) override {
    for (const SelfContact& contact : contacts_) {
      const float overlap = OverlapOf(contact, shape);
      if (overlap == 0) continue;
      const Block block = 2 * kWeight * OuterBlock(contact.normal);
      sum.by_points.col(contact.node) -= kWeight * overlap * contact.normal;
      sum.matrix.point_block(contact.node) += block;
      for (int corner = 0; corner < 3; ++corner) {
        const float share = contact.barycentric[corner];
        sum.by_points.col(contact.face[corner]) += share * kWeight * overlap * contact.normal;
        sum.matrix.point_block(contact.face[corner]) += share * block;
      }
    }
  }

 private:
  static constexpr float kThickness = 0.004F;
  static constexpr float kWeight = 1e6F;

  static float OverlapOf(const SelfContact& contact, const ShapeState& shape) {
    return std::max(0.0F, kThickness - contact.GapIn(shape.points));
  }

  std::vector<SelfContact> contacts_;
};

}  // namespace lamina

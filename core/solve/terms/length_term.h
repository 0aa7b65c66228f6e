// Σ area · stiffness · Huber(strain) over the links, in place of the paper's inequalities.
// For a material that stretches it is w_l² Σ area · strain², the third term of equation 24.
#pragma once

#include <cmath>

#include "lamina/core/solve/terms/link_term.h"

namespace lamina {

class LengthTerm final : public LinkTerm<LengthTerm> {
 public:
  bool Configure(const TermInputs& inputs, const CostSettings& settings) override {
    const MaterialOptions& material = inputs.problem->options.material;
    UseLinksOf(*inputs.level);
    yield_strain_ = INFINITY;
    if (material.stretchable) {
      stretch_ = shrink_ = settings.unit * (Squared(material.stretch_weight) * kStretchable);
      return settings.stage != Stage::kLinear;
    }
    if (settings.stage == Stage::kSearch) {
      stretch_ = shrink_ = kInextensible / 10;
    } else {
      stretch_ = kInextensible;
      shrink_ = kShrinkShare * kInextensible;
    }
    if (settings.stage == Stage::kFinal) {
      yield_strain_ = kYieldStrain / Squared(inputs.level->fidelity);
    }
    return !IsAlgebraic(settings.stage);
  }

  float CostAt(float strain) const {
    const float elastic = std::min(std::abs(strain), yield_strain_);
    return (strain > 0 ? stretch_ : shrink_) * elastic * (2 * std::abs(strain) - elastic);
  }

  LinkResponse ResponseAt(float strain) const {
    const float stiffness =
        (strain > 0 ? stretch_ : shrink_) * std::min(1.0F, yield_strain_ / std::abs(strain));
    return {stiffness * strain, stiffness};
  }

  float Stiffness() const override { return stretch_; }

 private:
  static constexpr float kInextensible = 2e7F;
  static constexpr float kStretchable = 5e5F;
  // An edge is a chord of the surface, so bending shortens it a little.
  static constexpr float kShrinkShare = 0.8F;
  // Past this strain a link's cost grows linearly: templates have local errors.
  static constexpr float kYieldStrain = 6e-4F;

  float stretch_ = 0;
  float shrink_ = 0;
  float yield_strain_ = INFINITY;
};

}  // namespace lamina

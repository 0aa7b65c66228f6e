// The constraints C(P c) <= 0 of the paper's equation 12: mu² Σ s² where |edge|² + s² = length².
// With the slack s eliminated that is a reward for long edges, and a penalty on those too long.
#pragma once

#include "lamina/core/solve/terms/link_term.h"

namespace lamina {

class InequalityTerm final : public LinkTerm<InequalityTerm> {
 public:
  bool Configure(const TermInputs& inputs, const CostSettings& settings) override {
    const SolveOptions& options = inputs.problem->options;
    if (settings.stage != Stage::kPaper || options.material.stretchable) return false;
    links_ = inputs.level->lattice.links;
    float squared_lengths = 0;
    float weights = 0;
    for (const Link& link : inputs.level->lattice.links) {
      squared_lengths += link.length * link.length;
      weights += link.weight;
    }
    slack_ = Squared(options.paper.slack_weight) * squared_lengths / weights;
    penalty_ = slack_ / settings.allowed_strain;
    return true;
  }

  float CostAt(const Link& /*link*/, float strain) const {
    return (strain > 0 ? penalty_ * strain * strain : 0) - slack_ * strain * (2 + strain);
  }

  LinkResponse ResponseAt(const Link& /*link*/, float strain) const {
    const float stiffness = strain > 0 ? penalty_ : 0;
    return {stiffness * strain - slack_ * (1 + strain), std::max(stiffness, slack_)};
  }

  float Stiffness() const override { return penalty_; }

 private:
  float slack_ = 0;
  float penalty_ = 0;
};

}  // namespace lamina

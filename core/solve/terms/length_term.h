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
    if (settings.stage == Stage::kLinear) return false;
    if (settings.stage == Stage::kPaper && !material.stretchable) return false;
    links_ = inputs.level->lattice.links;
    shrink_shares_.assign(links_.size(), 1);
    yield_strain_ = INFINITY;
    softening_scales_ = {INFINITY, INFINITY};
    if (material.stretchable) {
      stiffness_ = settings.unit * (Squared(material.stretch_weight) * TUNE(kst, kStretchable));
    } else if (settings.stage == Stage::kSearch) {
      stiffness_ = TUNE(ksearch, 2e6);
    } else {
      const bool hinged = !inputs.level->hinges.empty();
      stiffness_ = hinged ? TUNE(kh, 1e8) : TUNE(kb, 4e7);
      shrink_shares_.assign(links_.size(), TUNE(shrink, kShrinkShare));
      if (settings.stage != Stage::kSettle) {
        yield_strain_ = (hinged ? TUNE(yh, 2e-3) : TUNE(yb, 2e-3)) / Squared(inputs.level->fidelity);
      }
      softening_scales_ = {TUNE(sthread, INFINITY), hinged ? TUNE(sbias, 50) : TUNE(sbias0, INFINITY)};
      if (material.kind == MaterialKind::kPaper) softening_scales_[1] = INFINITY;
      if (material.kind == MaterialKind::kCloth) {
        softening_scales_[1] = TUNE(sbias, 50);
        for (Link& link : links_) link.weight *= link.on_bias ? TUNE(wcloth, 0.05) : 1;
      }
    }
    if (!inputs.problem->model.follows_options) AllowForChords(inputs);
    if (softening_scales_[1] < INFINITY) {
      double threads = 0;
      for (int i = 0; i < std::ssize(links_); ++i) {
        const Link& link = links_[i];
        if (!link.on_bias) threads += link.weight * CostAt(i, (inputs.around.col(link.to) - inputs.around.col(link.from)).norm() / link.length - 1);
      }
      softening_scales_[1] += TUNE(sthr, 0) * std::min<double>(threads, TUNE(sthrmax, 1e9));
    }
    return true;
  }

  float CostAt(int link, float strain) const {
    const float elastic = std::min(std::abs(strain), YieldOf(link));
    return StiffnessAt(link, strain) * elastic * (2 * std::abs(strain) - elastic);
  }

  LinkResponse ResponseAt(int link, float strain) const {
    const float stiffness =
        StiffnessAt(link, strain) * std::min(1.0F, YieldOf(link) / std::abs(strain));
    return {stiffness * strain, stiffness};
  }

  float Stiffness() const override { return stiffness_; }

 private:
  static constexpr float kInextensible = 2e7F;
  static constexpr float kStretchable = 5e5F;
  // An edge is a chord of the surface, so bending shortens it a little.
  static constexpr float kShrinkShare = 0.8F;
  // Past this strain a link's cost grows linearly: templates have local errors.
  static constexpr float kYieldStrain = 6e-4F;

  float YieldOf(int link) const { return links_[link].on_bias ? yield_strain_ * (softening_scales_[1] < INFINITY ? TUNE(ybias, 20) : 1) : yield_strain_; }
  float StiffnessAt(int link, float strain) const {
    return stiffness_ * (strain > 0 ? 1 : shrink_shares_[link]);
  }

  // An arc that turns by t has a chord that is t² / 24 shorter. Across a crease it is shorter
  // still, by an amount that the turn does not tell.
  void AllowForChords(const TermInputs& inputs) {
    const Eigen::ArrayXf turns = TurnsAlongLinks(inputs.level->lattice, inputs.around);
    for (int i = 0; i < turns.size(); ++i) {
      Link& link = links_[i];
      const float change = std::min(4.0F, turns[i] * turns[i]) - link.rest_turn * link.rest_turn;
      link.length *= 1 - (inputs.level->hinges.empty() ? TUNE(chord0, 1) : TUNE(chord, 0.5)) * change / 24 - TUNE(press, 0);
      link.weight /= 1 + std::abs(change) * (inputs.level->hinges.empty() ? TUNE(give0, 10) : TUNE(give, 30));
      shrink_shares_[i] /= 1 + std::abs(change) * TUNE(gives, 0);
    }
  }

  float stiffness_ = 0;
  float yield_strain_ = INFINITY;
  std::vector<float> shrink_shares_;
};

}  // namespace lamina

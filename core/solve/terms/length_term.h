// Σ area · stiffness · Huber(strain) over the links, in place of the paper's inequalities. Where
// the surface may shear, the links on the bias are softened as a group (see LinkTerm). For a
// material that stretches it is w_l² Σ area · strain², the third term of equation 24.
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
    const Tuning& tuning = inputs.problem->model.follows_options ? kGivenControls
                           : inputs.level->hinges.empty()        ? kSmooth
                                                                 : kDetailed;
    links_ = inputs.level->lattice.links;
    bias_softening_ = INFINITY;
    yield_strains_ = {INFINITY, INFINITY};
    if (material.stretchable) {
      stretch_ = shrink_ = settings.unit * (Squared(material.stretch_weight) * kStretchable);
    } else if (settings.stage == Stage::kSearch) {
      stretch_ = shrink_ = kSearchStiffness;
    } else {
      stretch_ = tuning.stiffness;
      shrink_ = tuning.shrink_share * stretch_;
      if (settings.stage != Stage::kSettle) {
        yield_strains_.fill(tuning.yield_strain / Squared(inputs.level->fidelity));
      }
      if (material.kind == MaterialKind::kCloth ||
          (material.kind == MaterialKind::kAutomatic && tuning.may_shear)) {
        AllowShear(material.kind, inputs);
      }
    }
    if (!inputs.problem->model.follows_options) AllowForChords(inputs, tuning);
    return true;
  }

  float CostAt(const Link& link, float strain) const {
    const float elastic = std::min(std::abs(strain), yield_strains_[link.on_bias]);
    return (strain > 0 ? stretch_ : shrink_) * elastic * (2 * std::abs(strain) - elastic);
  }

  LinkResponse ResponseAt(const Link& link, float strain) const {
    const float stiffness = (strain > 0 ? stretch_ : shrink_) *
                            std::min(1.0F, yield_strains_[link.on_bias] / std::abs(strain));
    return {stiffness * strain, stiffness};
  }

  float Stiffness() const override { return stretch_; }

 private:
  struct Tuning {
    float stiffness;
    float yield_strain;  // Past it a link's cost grows linearly: templates have local errors.
    float shrink_share;  // Of the stiffness, for a link that is too short.
    float chord_share;   // Of an arc's shortening, see AllowForChords.
    float give;          // By how much a squared turn along a link loosens it.
    bool may_shear;
  };
  // The first level cannot follow every bend, which shortens its links. A finer one can wrinkle to
  // fit the noise, which shortens it in the image and draws it nearer, so it must resist that more.
  static constexpr Tuning kSmooth = {4e7F, 2e-3F, 0.8F, 1, 10, false};
  static constexpr Tuning kDetailed = {1e8F, 2e-3F, 1.6F, 0.2F, 30, true};
  // A few control vertices cannot bend without changing lengths.
  static constexpr Tuning kGivenControls = {2e7F, 6e-4F, 0.8F, 0, 0, false};
  static constexpr float kSearchStiffness = 2e6F;
  static constexpr float kStretchable = 5e5F;
  // About the number of ways to shear that the observations can determine.
  static constexpr float kShearModes = 60;
  static constexpr float kShearYieldFactor = 20;
  static constexpr float kClothBiasShare = 0.2F;  // Of the stiffness, before any is measured.
  // Between these, a stream's surface comes to count as cloth.
  static constexpr float kPaperBiasStretch = 2.5e-3F;
  static constexpr float kClothBiasStretch = 4.5e-3F;

  void AllowShear(MaterialKind kind, const TermInputs& inputs) {
    bias_softening_ = kShearModes;
    yield_strains_[1] *= kShearYieldFactor;
    float certainty = kind == MaterialKind::kCloth ? 1 : 0;
    // One frame cannot tell shear from the errors of a template.
    if (certainty == 0 && inputs.previous.size() != 0) {
      certainty = std::clamp((BiasStretchOf(inputs.around) - kPaperBiasStretch) /
                                 (kClothBiasStretch - kPaperBiasStretch),
                             0.0F, 1.0F);
    }
    const float share = std::pow(kClothBiasShare, certainty);
    for (Link& link : links_) link.weight *= link.on_bias ? share : 1;
  }

  // RMS. Links that shrink are left out, since a chord across a fold does.
  float BiasStretchOf(const Positions& points) const {
    float sum = 0;
    float weights = 1e-20F;
    for (const Link& link : links_) {
      if (!link.on_bias) continue;
      const float length = (points.col(link.to) - points.col(link.from)).norm();
      sum += link.weight * Squared(std::max(0.0F, length / link.length - 1));
      weights += link.weight;
    }
    return std::sqrt(sum / weights);
  }

  // An arc that turns by t has a chord that is t² / 24 shorter. Across a crease it is shorter
  // still, by an amount that the turn does not tell.
  void AllowForChords(const TermInputs& inputs, const Tuning& tuning) {
    constexpr float kLargestSquaredTurn = 4;
    const Eigen::ArrayXf turns = TurnsAlongLinks(inputs.level->lattice, inputs.around);
    for (int i = 0; i < turns.size(); ++i) {
      Link& link = links_[i];
      const float change = std::min(kLargestSquaredTurn, Squared(turns[i])) -
                           std::min(kLargestSquaredTurn, Squared(link.rest_turn));
      link.length *= 1 - tuning.chord_share * change / 24;
      link.weight /= 1 + tuning.give * std::abs(change);
    }
  }

  float stretch_ = 0;
  float shrink_ = 0;
  std::array<float, 2> yield_strains_ = {};  // Along the threads, and on the bias.
};

}  // namespace lamina

// What the terms on a lattice's links share: all but the law that ties a link's cost to its strain.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "lamina/core/solve/terms/term.h"

namespace lamina {

// For a link of weight 1 and length 1.
struct LinkResponse {
  float tension;    // Half the cost's derivative by the strain.
  float stiffness;  // What stands for half the second derivative.
};

// `Law` derives from this, and has float CostAt(link, strain) and
// LinkResponse ResponseAt(link, strain).
template <typename Law>
class LinkTerm : public Term {
 public:
  double Cost(const ShapeState& shape) final {
    std::array<double, 2> sums = {};
    for (const Link& link : links_) {
      sums[link.on_bias] +=
          link.weight * law().CostAt(link, SpanOf(link, shape.points).norm() / link.length - 1);
    }
    bias_slope_ = 1;
    if (bias_softening_ == INFINITY) return sums[0] + sums[1];
    bias_slope_ = 1 / (1 + sums[1] / bias_softening_) + kLeastBiasSlope;
    return sums[0] + bias_softening_ * std::log1p(sums[1] / bias_softening_) +
           kLeastBiasSlope * sums[1];
  }

  void Linearize(const ShapeState& shape, Linearization& sum) final {
    constexpr float kShortestLink = 1e-9F;
    states_.resize(links_.size());
    for (int i = 0; i < std::ssize(links_); ++i) {
      const Link& link = links_[i];
      const Eigen::Vector3f span = SpanOf(link, shape.points);
      const float length = std::max(span.norm(), kShortestLink);
      const Eigen::Vector3f direction = span * (1 / length);
      const float inverse_rest = 1 / link.length;
      const LinkResponse response = law().ResponseAt(link, (length - link.length) * inverse_rest);
      const float weight = (link.on_bias ? bias_slope_ : 1) * link.weight * inverse_rest;
      const float tension = weight * response.tension;
      const float along = weight * inverse_rest * response.stiffness;
      // A taut link resists moving sideways, too. A slack one would make the matrix indefinite.
      const float sideways = std::max(0.0F, tension / length);
      const Block block = (along - sideways) * OuterBlock(direction) + sideways * kIdentityBlock;
      sum.by_points.col(link.to) += tension * direction;
      sum.by_points.col(link.from) -= tension * direction;
      sum.matrix.point_block(link.from) += block;
      sum.matrix.point_block(link.to) += block;
      sum.matrix.link_block(i) -= block;
      states_[i] = {direction, length, along};
    }
  }

  // A link that turns grows.
  void AddCurvature(const Positions& step, Positions& by_points) const final {
    const State* state = states_.data();
    for (const Link& link : links_) {
      const auto& [direction, length, stiffness] = *state++;
      const Eigen::Vector3f change = SpanOf(link, step);
      const float growth = (length * direction + change).norm() - length - change.dot(direction);
      by_points.col(link.to) += stiffness * growth * direction;
      by_points.col(link.from) -= stiffness * growth * direction;
    }
  }

 protected:
  // The lattice's, in its order. The law may change their lengths and weights.
  std::vector<Link> links_;
  // s, such that the links on the bias cost s log(1 + their sum / s): they soften as the surface
  // proves to shear.
  double bias_softening_ = INFINITY;

 private:
  friend Law;
  LinkTerm() = default;

  // Any softer, and a wrong template would pass for cloth that crumples.
  static constexpr float kLeastBiasSlope = 0.02F;

  struct State {
    Eigen::Vector3f direction;
    float length;
    float stiffness;  // Per squared length.
  };

  static Eigen::Vector3f SpanOf(const Link& link, const Positions& points) {
    return points.col(link.to) - points.col(link.from);
  }
  const Law& law() const { return static_cast<const Law&>(*this); }

  float bias_slope_ = 1;
  std::vector<State> states_;
};

}  // namespace lamina

// w_t² · distance(centre of gravity, line)², the last term of the paper's equation 24.
#pragma once

#include "lamina/core/solve/terms/term.h"

namespace lamina {

class TrajectoryTerm final : public Term {
 public:
  bool Configure(const TermInputs& inputs, const CostSettings& settings) override {
    const std::optional<Line>& line = inputs.problem->surroundings.trajectory;
    if (!line || settings.stage == Stage::kLinear) return false;
    line_ = *line;
    level_ = inputs.level;
    weight_ = settings.unit * (Squared(inputs.problem->options.trajectory.weight) * kWeight);
    return true;
  }

  double Cost(const ShapeState& shape) override { return weight_ * OffsetOf(shape).squaredNorm(); }

  void Linearize(const ShapeState& shape, Linearization& sum) override {
    const Eigen::Vector3d across = line_.direction.unitOrthogonal();
    for (const Eigen::Vector3d& axis : {across, line_.direction.cross(across)}) {
      sum.matrix.AddOuterProduct((std::sqrt(weight_) * axis.cast<float>())
                                     .lazyProduct(level_->center_weights.transpose()));
    }
    sum.by_controls += (weight_ * OffsetOf(shape)).lazyProduct(level_->center_weights.transpose());
  }

 private:
  static constexpr float kWeight = 1e6F;

  Eigen::Vector3f OffsetOf(const ShapeState& shape) const {
    const Eigen::Vector3d offset =
        shape.controls.lazyProduct(level_->center_weights).cast<double>() - line_.point;
    return (offset - offset.dot(line_.direction) * line_.direction).cast<float>();
  }

  Line line_;
  const Level* level_ = nullptr;
  float weight_ = 0;
};

}  // namespace lamina

// weight · min(0, volume / rest volume - 1)² for a closed surface that stretches. What an impact
// displaces in a ball comes out elsewhere, also on the side that the camera does not see.
#pragma once

#include <algorithm>

#include "lamina/core/solve/terms/term.h"

namespace lamina {

class VolumeTerm final : public Term {
 public:
  bool Configure(const TermInputs& inputs, const CostSettings& settings) override {
    level_ = inputs.level;
    const Lattice& lattice = level_->lattice;
    const bool closed = 3 * lattice.faces.size() == 2 * lattice.links.size();
    if (!closed || !inputs.problem->options.material.stretchable || IsAlgebraic(settings.stage) ||
        !level_->is_identity()) {
      return false;
    }
    rest_volume_ = VolumeOf(level_->ControlsOf(inputs.problem->model.rest));
    return rest_volume_ != 0;
  }

  double Cost(const ShapeState& shape) override {
    loss_ = std::min(0.0, VolumeOf(shape.points) / rest_volume_ - 1);
    return kWeight * loss_ * loss_;
  }

  void Linearize(const ShapeState& shape, Linearization& sum) override {
    if (loss_ == 0) return;
    Positions gradient = Positions::Zero(3, shape.points.cols());
    for (const Face& face : level_->lattice.faces) {
      const Eigen::Vector3f normal = AreaNormal(face, shape.points) / (6 * rest_volume_);
      for (const int node : face) gradient.col(node) += normal;
    }
    sum.by_controls += static_cast<float>(kWeight * loss_) * gradient;
    sum.matrix.AddOuterProduct(std::sqrt(kWeight) * gradient);
  }

 private:
  static constexpr float kWeight = 1e6F;

  double VolumeOf(const Positions& nodes) const {
    double sum = 0;
    for (const Face& face : level_->lattice.faces) {
      sum += AreaNormal(face, nodes).dot(nodes.col(face[0]) - nodes.col(0));
    }
    return sum / 6;
  }

  const Level* level_ = nullptr;
  double rest_volume_ = 0;
  double loss_ = 0;
};

}  // namespace lamina

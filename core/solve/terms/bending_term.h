// With E = |A P c|², on a level without hinges, this is w_r² E in the paper's equations 10, 12
// and 24.
//
// The default method has w_r² γ log(1 + E / E0), whose weight γ / (E + E0) falls as the surface
// proves to be more bent. That is the empirical Bayes estimate if the observations determine γ ways
// to bend. It also takes the level's trend off E, and measures E from most of the previous shape.
#pragma once

#include <cmath>

#include "lamina/core/solve/terms/term.h"

namespace lamina {

class BendingTerm final : public Term {
 public:
  bool Configure(const TermInputs& inputs, const CostSettings& settings) override {
    const SolveOptions& options = inputs.problem->options;
    level_ = inputs.level;
    if (!level_->hinges.empty()) return false;
    as_published_ = IsAlgebraic(settings.stage);
    weight_ = settings.bending;
    if (!as_published_) {
      const int count = inputs.observation_count;
      const float modes = kBendingModes * count / (count + kObservationsForHalfTheModes);
      weight_ *= Squared(options.regularization_weight) *
                 (settings.stage == Stage::kSearch ? modes / 2 : modes) / kGentleBending;
    }
    // A material that stretches springs back.
    origin_ = options.material.stretchable ? Positions() : kLastingShare * inputs.previous;
    return true;
  }

  double Cost(const ShapeState& shape) override {
    controls_.setZero(4, shape.controls.cols());
    controls_.topRows<3>() = shape.controls.cast<double>();
    if (origin_.size() != 0) controls_.topRows<3>() -= origin_.cast<double>();
    forces_.setZero(4, controls_.cols());
    const std::vector<BendingEntry>& entries = level_->bending;
    for (auto entry = entries.begin(); entry != entries.end();) {
      // The rows of A sum to zero, so differences do the work of the diagonal, without
      // cancellation.
      const int column = entry->column;
      const Eigen::Vector4d from = controls_.col(column);
      Eigen::Vector4d sum = Eigen::Vector4d::Zero();
      for (; entry != entries.end() && entry->column == column; ++entry) {
        const Eigen::Vector4d force = entry->value * (controls_.col(entry->row) - from);
        sum += force;
        forces_.col(entry->row) -= force;
      }
      forces_.col(column) += sum;
    }
    // The matrix leaves this part out, which keeps its band and errs towards short steps.
    for (int mode = 0; !as_published_ && mode < level_->trend.rows(); ++mode) {
      const Eigen::Vector4d amount = controls_.lazyProduct(level_->trend.row(mode).transpose());
      forces_ -= amount.lazyProduct(level_->trend.row(mode));
    }
    const double energy = forces_.cwiseProduct(controls_).sum();
    slope_ = weight_;
    if (as_published_) return weight_ * energy;
    slope_ /= 1 + energy / kGentleBending;
    return weight_ * kGentleBending * std::log1p(energy / kGentleBending);
  }

  void Linearize(const ShapeState& /*shape*/, Linearization& sum) override {
    sum.by_controls += (slope_ * forces_.topRows<3>()).cast<float>();
    for (int i = 0; i < std::ssize(level_->bending); ++i) {
      sum.matrix.bending_entry(i) += slope_ * level_->bending[i].value;
    }
  }

 private:
  // γ grows with the number of observations.
  static constexpr float kBendingModes = 56;
  static constexpr int kObservationsForHalfTheModes = 25;
  static constexpr float kGentleBending = 0.3F;  // E0.
  // Of the previous shape's bending. It carries parts that the frame does not show.
  static constexpr float kLastingShare = 0.9F;

  const Level* level_ = nullptr;
  bool as_published_ = false;
  float weight_ = 0;
  float slope_ = 0;  // The cost's derivative by E.
  Positions origin_;
  // Double precision, since the matrix is applied to coordinates that nearly cancel.
  Eigen::Matrix4Xd controls_;
  Eigen::Matrix4Xd forces_;
};

}  // namespace lamina

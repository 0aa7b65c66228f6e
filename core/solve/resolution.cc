#include "lamina/core/solve/resolution.h"

#include <algorithm>
#include <cmath>

#include "lamina/core/solve/thresholds.h"

namespace lamina {
namespace {

// Cauchy's loss, as in the cost.
double MeanLoss(const Descender& descender, const Positions& vertices) {
  constexpr float kScale = 10;
  const float precision = 1 / (kScale * descender.noise() * descender.noise());
  double sum = 0;
  for (const Observation& inlier : descender.inliers()) {
    sum += std::log1p(precision *
                      SquaredError(inlier, PositionOf(inlier, descender.model(), vertices)));
  }
  return kScale * sum / descender.inliers().size();
}

// The part of the residuals' variance that neighbouring inliers share.
float SharedVariance(const Descender& descender, const Positions& vertices) {
  constexpr float kLongestResidual = 3;  // So that no outlier or two make a pattern.
  const SurfaceModel& model = descender.model();
  // For each vertex, over the inliers on its facets: the residuals' sum, their number, and the sum
  // of their squares. The square of the first less the last is the sum over pairs.
  Eigen::Matrix4Xf sums = Eigen::Matrix4Xf::Zero(4, vertices.cols());
  for (const Observation& inlier : descender.inliers()) {
    const Eigen::Vector3f position = PositionOf(inlier, model, vertices);
    const Eigen::Vector2f residual = position.head<2>() / position.z() - inlier.ray;
    const Eigen::Vector2f pull = inlier.information * residual;
    const float length = std::min(
        kLongestResidual, std::sqrt(std::max(0.0F, residual.dot(pull))) / descender.noise());
    const Eigen::Vector2f scaled = length * pull.normalized();
    for (const int vertex : model.faces[inlier.point.facet]) {
      sums.col(vertex) += Eigen::Vector4f(scaled.x(), scaled.y(), 1, length * length);
    }
  }
  const float pairs = sums.row(2).squaredNorm() - sums.row(2).sum();
  const float shared = sums.topRows<2>().squaredNorm() - sums.row(3).sum();
  // Less two standard deviations of what chance gives.
  const float variance = sums.row(3).sum() / sums.row(2).sum();
  return pairs > 0 ? std::max(0.0F, shared / pairs - 2 * variance * std::sqrt(2 / pairs)) : 0;
}

// The turn along a link, beyond the rest shape's, that a tenth of the links exceed.
float Tightness(const SurfaceModel& model, const Shape& shape) {
  const Lattice& lattice = model.fine[shape.level].lattice;
  Eigen::ArrayXf turns = TurnsAlongLinks(lattice, shape.controls);
  for (int i = 0; i < turns.size(); ++i) turns[i] = std::abs(turns[i] - lattice.links[i].rest_turn);
  const auto tight = turns.begin() + turns.size() * 9 / 10;
  std::nth_element(turns.begin(), tight, turns.end());
  return *tight;
}

void Adopt(const Descender& descender, Shape shape, Shape& target) {
  target = std::move(shape);
  target.misfit = Misfit(descender, target.vertices);
}

}  // namespace

float Misfit(const Descender& descender, const Positions& vertices) {
  if (!descender.noise_is_stated()) return SharedVariance(descender, vertices);
  return std::max(0.0, MeanLoss(descender, vertices) - thresholds::detail::kUsualPatchLoss);
}

bool TryFiner(Descender& descender, const Shape* previous, Fit& fit) {
  using namespace thresholds::detail;
  const std::vector<Level>& levels = descender.model().fine;
  if (fit.level + 1 == std::ssize(levels)) return false;
  const Step& step = kSteps[fit.level];
  if (descender.inliers().size() < step.least_inliers_a_vertex * levels[fit.level + 1].size())
    return false;
  const bool tight = Tightness(descender.model(), fit) > step.tightest_turn;
  if (!tight && fit.misfit < kLeastMisfit) return false;
  std::optional<Fit> finer = descender.Finish(fit.level + 1, fit.vertices, previous);
  if (!finer) return false;
  const double before = MeanLoss(descender, fit.vertices);
  const double after = MeanLoss(descender, finer->vertices);
  if (!tight && !(after < step.most_loss_left * before && before - after > kLeastLossGain))
    return false;
  Adopt(descender, *std::move(finer), fit);
  return true;
}

bool TryCoarser(Descender& descender, const Shape* previous, Fit& fit) {
  using namespace thresholds::detail;
  if (fit.level == 0) return false;
  std::optional<Fit> coarser = descender.Finish(fit.level - 1, fit.vertices, previous);
  if (!coarser || Tightness(descender.model(), *coarser) >
                      kTurnShareToReturn * kSteps[coarser->level].tightest_turn) {
    return false;
  }
  const double before = MeanLoss(descender, fit.vertices);
  const double after = MeanLoss(descender, coarser->vertices);
  if (!(before > kLossShareToReturn * after || after - before < kLossToReturn)) return false;
  Adopt(descender, *std::move(coarser), fit);
  return true;
}

}  // namespace lamina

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
    sum += std::log1p(precision * SquaredError(inlier, PositionOf(inlier, descender.model(), vertices)));
  }
  return kScale * sum / descender.inliers().size();
}

float SharedMisfit(const Descender& descender, const Positions& vertices) {
  constexpr float kLongestResidual = 3;  // So that no outlier or two make a pattern.
  const SurfaceModel& model = descender.model();
  // For each vertex, over the inliers on its facets: the residuals' sum, their number, and the sum
  // of their squares. The square of the first less the last is the sum over pairs.
  Eigen::Matrix4Xf sums = Eigen::Matrix4Xf::Zero(4, vertices.cols());
  for (const Observation& inlier : descender.inliers()) {
    const Eigen::Vector3f position = PositionOf(inlier, model, vertices);
    const Eigen::Vector2f residual = position.head<2>() / position.z() - inlier.ray;
    const Eigen::Vector2f pull = inlier.information * residual;
    const float length = std::min(kLongestResidual, std::sqrt(std::max(0.0F, residual.dot(pull))) / descender.noise());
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

}  // namespace

float Misfit(const Descender& descender, const Positions& vertices) {
  if (!descender.noise_is_stated()) return SharedMisfit(descender, vertices);
  return std::max(0.0, MeanLoss(descender, vertices) - TUNE(loss0, 0.5));
}

bool TryFiner(Descender& descender, const Shape* previous, Fit& fit) {
  const std::vector<Level>& levels = descender.model().fine;
  if (fit.level + 1 == std::ssize(levels) ||
      descender.inliers().size() < (fit.level == 0 ? TUNE(nup0, 0.33) : TUNE(nup, 0.6)) * levels[fit.level + 1].size()) {
    return false;
  }
  const bool tight = Tightness(descender.model(), fit) > (fit.level == 0 ? TUNE(tup, 0.4) : TUNE(tup1, 0.4));
  DBG("  tight %.2f\n", Tightness(descender.model(), fit));
  if (!tight && fit.misfit < TUNE(mup, 0.1)) return false;
  std::optional<Fit> finer = descender.Finish(fit.level + 1, fit.vertices, previous);
  if (!finer) return false;
  const double before = MeanLoss(descender, fit.vertices);
  const double after = MeanLoss(descender, finer->vertices);
  DBG("  finer misfit %.2f loss %.2f -> %.2f\n", fit.misfit, before, after);
  if (!tight && !(after < TUNE(rup, 0.7) * before && before - after > TUNE(gup, 0.2))) return false;
  static_cast<Shape&>(fit) = *std::move(finer);
  fit.misfit = Misfit(descender, fit.vertices);
  return true;
}

bool TryCoarser(Descender& descender, const Shape* previous, Fit& fit) {
  if (fit.level == 0) return false;
  std::optional<Fit> coarser = descender.Finish(fit.level - 1, fit.vertices, previous);
  if (!coarser || Tightness(descender.model(), *coarser) > 0.8F * (fit.level == 1 ? TUNE(tup, 0.4) : TUNE(tup1, 0.4))) return false;
  const double before = MeanLoss(descender, fit.vertices);
  const double after = MeanLoss(descender, coarser->vertices);
  DBG("  coarser loss %.2f -> %.2f\n", before, after);
  if (!(before > TUNE(rdown, 0.9) * after || after - before < TUNE(gdown, 0.08))) return false;
  static_cast<Shape&>(fit) = *std::move(coarser);
  fit.misfit = Misfit(descender, fit.vertices);
  return true;
}

}  // namespace lamina

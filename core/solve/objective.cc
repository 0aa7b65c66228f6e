#include "lamina/core/solve/objective.h"

#include <algorithm>
#include <cmath>

namespace lamina {
namespace {

constexpr float kShortestLink = 1e-9F;

}  // namespace

void Objective::Reset(const SurfaceModel& model, const Level& level,
                      std::span<const Observation> observations, const Surroundings& surroundings) {
  level_ = &level;
  surroundings_ = &surroundings;
  bent_like_.resize(3, 0);
  sightings_.clear();
  if (level.lattice.is_whole_mesh()) {
    for (const auto& [facet, barycentric, ray, information] : observations) {
      const auto& [nodes, links] = level.lattice.facets[facet];
      sightings_.push_back({nodes, links, barycentric, ray, information});
    }
    return;
  }
  // Each costs a dense row of P, and more than these add little.
  constexpr size_t kMostSightings = 4000;
  const std::vector<Observation> sample = EvenSample(observations, kMostSightings);
  basis_ = level.node_basis;
  int point = basis_.rows();
  basis_.Resize(point + sample.size(), level.size());
  for (const auto& [facet, barycentric, ray, information] : sample) {
    basis_.Blend(point, level.vertex_basis, model.faces[facet], barycentric);
    sightings_.push_back({{point, point, point}, {}, Eigen::Vector3f::UnitX(), ray, information});
    ++point;
  }
}

void Objective::ToPoints(const Positions& controls, Positions& points) const {
  if (level_->is_identity()) {
    points = controls;
  } else {
    basis().Apply(controls, points);
  }
}

void Objective::ToControls(const Positions& points, Positions& controls) const {
  if (level_->is_identity()) {
    controls = points;
  } else {
    basis().ApplyTransposed(points, controls);
  }
}

inline Eigen::Vector3f Objective::PositionOf(const Sighting& sighting) const {
  return sighting.barycentric[0] * points_.col(sighting.points[0]) +
         sighting.barycentric[1] * points_.col(sighting.points[1]) +
         sighting.barycentric[2] * points_.col(sighting.points[2]);
}

Eigen::Vector3f Objective::OffsetFromTrajectory() const {
  if (!surroundings_->trajectory) return Eigen::Vector3f::Zero();
  const auto& [point, direction] = *surroundings_->trajectory;
  const Eigen::Vector3d offset =
      controls_.lazyProduct(level_->center_weights).cast<double>() - point;
  return (offset - offset.dot(direction) * direction).cast<float>();
}

double Objective::Cost(const Positions& controls) {
  controls_ = controls;
  ToPoints(controls, points_);
  const double cost = DataCost() + BendingCost() + LinkCost() + SurroundingsCost();
  return std::isfinite(cost) ? cost : INFINITY;
}

double Objective::DataCost() const {
  const bool robust = weights.robust_scale > 0;
  const float scale = robust ? weights.data / weights.robust_scale : weights.data;
  double sum = 0;
  double product = 1;  // One logarithm serves many terms.
  for (const Sighting& sighting : sightings_) {
    const Eigen::Vector3f position = PositionOf(sighting);
    const Eigen::Vector2f offset = position.head<2>() - position.z() * sighting.ray;
    if (!weights.algebraic && !(position.z() > 0)) return INFINITY;
    const float square = scale * (weights.algebraic ? offset.squaredNorm()
                                                    : offset.dot(sighting.information * offset) /
                                                          (position.z() * position.z()));
    if (!robust) {
      sum += square;
    } else if ((product *= 1.0 + square) > 1e200) {
      sum += std::log(std::exchange(product, 1));
    }
  }
  return robust ? weights.robust_scale * (sum + std::log(product)) : sum;
}

double Objective::BendingCost() {
  precise_controls_.setZero(4, controls_.cols());
  precise_controls_.topRows<3>() = controls_.cast<double>();
  if (bent_like_.size() != 0) precise_controls_.topRows<3>() -= bent_like_.cast<double>();
  bending_gradient_.setZero(4, controls_.cols());
  const std::vector<Level::BendingEntry>& entries = level_->bending;
  for (auto entry = entries.begin(); entry != entries.end();) {
    // The rows of A sum to zero, so differences do the work of the diagonal, without cancellation.
    const int column = entry->column;
    const Eigen::Vector4d origin = precise_controls_.col(column);
    Eigen::Vector4d sum = Eigen::Vector4d::Zero();
    for (; entry != entries.end() && entry->column == column; ++entry) {
      const Eigen::Vector4d term = entry->value * (precise_controls_.col(entry->row) - origin);
      sum += term;
      bending_gradient_.col(entry->row) -= term;
    }
    bending_gradient_.col(column) += sum;
  }
  // The matrix leaves this term out, which keeps its band and errs towards short steps.
  for (int mode = 0; weights.spare_trend && mode < level_->trend.rows(); ++mode) {
    const Eigen::Vector4d amount =
        precise_controls_.lazyProduct(level_->trend.row(mode).transpose());
    bending_gradient_ -= amount.lazyProduct(level_->trend.row(mode));
  }
  const double energy = bending_gradient_.cwiseProduct(precise_controls_).sum();
  bending_slope_ = weights.bending;
  if (weights.bending_scale == 0) return weights.bending * energy;
  bending_slope_ /= 1 + energy / weights.bending_scale;
  return weights.bending * weights.bending_scale * std::log1p(energy / weights.bending_scale);
}

double Objective::LinkCost() const {
  double sum = 0;
  for (const Link& link : level_->lattice.links) {
    const float strain = (points_.col(link.to) - points_.col(link.from)).norm() / link.length - 1;
    const float stiffness = strain > 0 ? weights.stretch : weights.shrink;
    const float elastic = std::min(std::abs(strain), weights.yield_strain);
    sum += link.weight * (stiffness * elastic * (2 * std::abs(strain) - elastic) -
                          weights.slack * strain * (2 + strain));
  }
  return sum;
}

double Objective::SurroundingsCost() const {
  double penetration = 0;
  for (const Barrier& barrier : surroundings_->barriers) {
    for (size_t node = 0; node < level_->lattice.vertices.size(); ++node) {
      const float depth = std::min(0.0F, barrier.ClearanceAt(points_.col(node)).distance);
      penetration += depth * depth;
    }
  }
  return weights.obstacle * penetration + weights.trajectory * OffsetFromTrajectory().squaredNorm();
}

void Objective::Linearize(Positions& gradient) {
  matrix_bending_ = bending_slope_;
  normal_matrix_.Reset(*level_, basis(), points_.cols());
  point_gradient_.setZero(3, points_.cols());
  LinearizeData();
  LinearizeLinks();
  LinearizeBarriers();
  ToControls(point_gradient_, gradient);
  gradient += (bending_slope_ * bending_gradient_.topRows<3>()).cast<float>();
  if (surroundings_->trajectory) {
    const Eigen::Vector3f direction = surroundings_->trajectory->direction.cast<float>();
    normal_matrix_.center_block() = weights.trajectory * (kIdentityBlock - OuterBlock(direction));
    gradient += (weights.trajectory * OffsetFromTrajectory())
                    .lazyProduct(level_->center_weights.transpose());
  }
}

void Objective::LinearizeData() {
  const bool on_facets = level_->lattice.is_whole_mesh();
  const float robustness = weights.robust_scale > 0 ? weights.data / weights.robust_scale : 0;
  for (const Sighting& sighting : sightings_) {
    // Both forms are offsetᵀ W offset, and the offset's Jacobian is [I, -ray].
    const Eigen::Vector3f position = PositionOf(sighting);
    const Eigen::Vector2f offset = position.head<2>() - position.z() * sighting.ray;
    Eigen::Vector2f ray = sighting.ray;
    Eigen::Matrix2f w = Eigen::Matrix2f::Identity();
    if (!weights.algebraic) {
      const float inverse_depth = 1 / position.z();
      ray = position.head<2>() * inverse_depth;
      w = sighting.information * (inverse_depth * inverse_depth);
    }
    w *= weights.data / (1 + robustness * offset.dot(w * offset));
    const Eigen::Vector2f pull = w * offset;
    const Eigen::Vector2f w_ray = w * ray;
    const Eigen::Vector3f gradient(pull.x(), pull.y(), -pull.dot(ray));
    const Block block = {w(0, 0), w(0, 1), -w_ray.x(), w(1, 1), -w_ray.y(), w_ray.dot(ray), 0, 0};
    if (!on_facets) {
      point_gradient_.col(sighting.points[0]) += gradient;
      normal_matrix_.point_block(sighting.points[0]) += block;
      continue;
    }
    for (int corner = 0; corner < 3; ++corner) {
      const float share = sighting.barycentric[corner];
      const Block shared = share * block;
      point_gradient_.col(sighting.points[corner]) += share * gradient;
      normal_matrix_.point_block(sighting.points[corner]) += share * shared;
      normal_matrix_.link_block(sighting.links[corner]) +=
          sighting.barycentric[(corner + 1) % 3] * shared;
    }
  }
}

void Objective::LinearizeLinks() {
  const std::vector<Link>& links = level_->lattice.links;
  link_states_.resize(links.size());
  for (int i = 0; i < std::ssize(links); ++i) {
    const Link& link = links[i];
    const Eigen::Vector3f span = points_.col(link.to) - points_.col(link.from);
    const float length = std::max(span.norm(), kShortestLink);
    const Eigen::Vector3f direction = span * (1 / length);
    const float excess = length - link.length;
    const float weight = link.weight / (link.length * link.length);
    const float stiffness = weight * (excess > 0 ? weights.stretch : weights.shrink) *
                            std::min(1.0F, weights.yield_strain * link.length / std::abs(excess));
    const float tension = stiffness * excess - weight * weights.slack * length;
    // A taut link resists moving sideways, too. A slack one would make the matrix indefinite.
    const float sideways = std::max(0.0F, tension / length);
    const float along = std::max(stiffness, weight * weights.slack);
    const Block block = (along - sideways) * OuterBlock(direction) + sideways * kIdentityBlock;
    point_gradient_.col(link.to) += tension * direction;
    point_gradient_.col(link.from) -= tension * direction;
    normal_matrix_.point_block(link.from) += block;
    normal_matrix_.point_block(link.to) += block;
    normal_matrix_.link_block(i) -= block;
    link_states_[i] = {direction, length, stiffness};
  }
}

void Objective::LinearizeBarriers() {
  for (const Barrier& barrier : surroundings_->barriers) {
    for (int node = 0; node < std::ssize(level_->lattice.vertices); ++node) {
      const auto [distance, normal] = barrier.ClearanceAt(points_.col(node));
      if (distance >= 0) continue;
      point_gradient_.col(node) += weights.obstacle * distance * normal;
      normal_matrix_.point_block(node) += weights.obstacle * OuterBlock(normal);
    }
  }
}

bool Objective::Factor(float damping) {
  normal_matrix_.Assemble(matrix_bending_, damping, factor_);
  return factor_.Factor();
}

void Objective::TurningGradient(const Positions& step, Positions& gradient) {
  ToPoints(step, point_step_);
  point_gradient_.setZero(3, point_step_.cols());
  const LinkState* state = link_states_.data();
  for (const Link& link : level_->lattice.links) {
    const auto& [direction, length, stiffness] = *state++;
    const Eigen::Vector3f change = point_step_.col(link.to) - point_step_.col(link.from);
    const float growth = (length * direction + change).norm() - length - change.dot(direction);
    point_gradient_.col(link.to) += stiffness * growth * direction;
    point_gradient_.col(link.from) -= stiffness * growth * direction;
  }
  ToControls(point_gradient_, gradient);
}

Objective& ThreadObjective() {
  thread_local Objective objective;
  return objective;
}

}  // namespace lamina

// The cost of a shape, as a function of one level's control vertices c:
//
//     Σ ρ(data · rᵀ W r)                             reprojection residuals r
//   + bending · ρ'(|A P (c - c0)|²)
//   + Σ weight · (stiffness · strain² + slack · (1 - (1 + strain)²))      links
//   + obstacle · Σ penetration²                      nodes
//   + trajectory · distance(centre of gravity, line)²
#pragma once

#include <Eigen/Core>
#include <span>
#include <vector>

#include "lamina/core/model/surface_model.h"
#include "lamina/core/solve/barrier.h"
#include "lamina/core/solve/normal_matrix.h"
#include "lamina/core/solve/observation.h"

namespace lamina {

struct Weights {
  float data = 1;
  // k in ρ(s) = k log(1 + s / k), Cauchy's loss; 0 means ρ(s) = s.
  float robust_scale = 0;
  // Use the paper's |M P c|²: r is multiplied by the depth, and W is the identity.
  bool algebraic = false;
  float bending = 0;
  // As robust_scale, for ρ'. With it, the weight falls as the surface proves to be more bent.
  float bending_scale = 0;
  bool spare_trend = false;  // Take the level's trend off |A P c|².
  float stretch = 0;         // The stiffness of a link that is too long,
  float shrink = 0;          // and of one that is too short.
  // Past this strain a link's cost grows linearly (Huber's loss): templates have local errors.
  float yield_strain = INFINITY;
  float slack = 0;
  float obstacle = 0;
  float trajectory = 0;
};

// What is known of the scene besides the image, in the model's unit.
struct Surroundings {
  std::vector<Barrier> barriers;
  std::optional<Line> trajectory;  // Its direction has length 1.
};

// Holds its buffers from one use to the next.
class Objective {
 public:
  // `level` and `surroundings` must outlive their use here.
  void Reset(const SurfaceModel& model, const Level& level,
             std::span<const Observation> observations, const Surroundings& surroundings);

  // Measures bending from these control vertices, c0, until the next Reset. Otherwise c0 is 0.
  void BendFrom(Positions controls) { bent_like_ = std::move(controls); }

  Weights weights;

  // Infinite if an observed point is behind the camera.
  double Cost(const Positions& controls);

  // Half the gradient, and the blocks of half the Gauss-Newton matrix, at the controls last given
  // to Cost.
  void Linearize(Positions& gradient);

  // Factors the last linearisation's matrix; false if that needs more damping.
  [[nodiscard]] bool Factor(float damping);

  // Multiplies by the inverse of the factored matrix.
  void Solve(Positions& vector) { factor_.Solve(vector.data()); }

  // Links that turn during `step` grow by an amount that the linearisation misses. Gives the half
  // gradient of the cost of that growth.
  void TurningGradient(const Positions& step, Positions& gradient);

  const Level& level() const { return *level_; }

 private:
  struct Sighting {
    std::array<int, 3> points;
    std::array<int, 3> links;  // Unused if the sighting has a point of its own.
    Eigen::Vector3f barycentric;
    Eigen::Vector2f ray;
    Eigen::Matrix2f information;
  };
  struct LinkState {
    Eigen::Vector3f direction;
    float length;
    float stiffness;  // Per squared length.
  };

  const Basis& basis() const {
    return level_->lattice.is_whole_mesh() ? level_->node_basis : basis_;
  }
  void ToPoints(const Positions& controls, Positions& points) const;
  void ToControls(const Positions& points, Positions& controls) const;
  Eigen::Vector3f PositionOf(const Sighting& sighting) const;
  Eigen::Vector3f OffsetFromTrajectory() const;

  double DataCost() const;
  double BendingCost();
  double LinkCost() const;
  double SurroundingsCost() const;
  void LinearizeData();
  void LinearizeLinks();
  void LinearizeBarriers();

  const Level* level_ = nullptr;
  const Surroundings* surroundings_ = nullptr;
  // Where the lattice is only a sample, each observation adds a point with its own row of P.
  Basis basis_;
  std::vector<Sighting> sightings_;
  Positions bent_like_;

  Positions controls_;
  Positions points_;
  Eigen::Matrix4Xd precise_controls_;
  Eigen::Matrix4Xd bending_gradient_;
  float bending_slope_ = 0;   // The cost's derivative by |A P c|².
  float matrix_bending_ = 0;  // That derivative at the last linearisation.
  Positions point_gradient_;
  Positions point_step_;
  std::vector<LinkState> link_states_;
  NormalMatrix normal_matrix_;
  BandedCholesky factor_;
};

// The calling thread's Objective, whose buffers then serve every frame that the thread works on.
Objective& ThreadObjective();

}  // namespace lamina

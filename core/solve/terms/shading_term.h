// Σ log(1 + (light · n - brightness)²) over the shades, where n is the unit normal of a shade's
// facet: Lambert's law under Cauchy's loss. It tells which way a blank part leans.
#pragma once

#include <cmath>

#include "lamina/core/solve/terms/term.h"

namespace lamina {

class ShadingTerm final : public Term {
 public:
  bool Configure(const TermInputs& inputs, const CostSettings& settings) override {
    shades_ = inputs.shades;
    lattice_ = &inputs.level->lattice;
    return !shades_.empty() && !IsAlgebraic(settings.stage);
  }

  double Cost(const ShapeState& shape) override {
    double sum = 0;
    for (const Shade& shade : shades_) {
      const Eigen::Vector3f normal = AreaNormal(lattice_->faces[shade.point.facet], shape.points);
      sum += std::log1p(Squared(shade.light.dot(normal.normalized()) - shade.brightness));
    }
    return sum;
  }

  void Linearize(const ShapeState& shape, Linearization& sum) override {
    for (const Shade& shade : shades_) {
      const Face& face = lattice_->faces[shade.point.facet];
      const Eigen::Vector3f area_normal = AreaNormal(face, shape.points);
      const float inverse_area = 1 / (area_normal.norm() + 1e-20F);
      const Eigen::Vector3f normal = inverse_area * area_normal;
      const float residual = shade.light.dot(normal) - shade.brightness;
      const float weight = 1 / (1 + residual * residual);
      // Only a corner's move along the normal turns the facet.
      const Eigen::Vector3f across = inverse_area * normal.cross(shade.light);
      Eigen::Vector3f slopes;
      for (int k = 0; k < 3; ++k) {
        slopes[k] =
            across.dot(shape.points.col(face[(k + 2) % 3]) - shape.points.col(face[(k + 1) % 3]));
      }
      const Block block = weight * OuterBlock(normal);
      for (int k = 0; k < 3; ++k) {
        sum.by_points.col(face[k]) += weight * residual * slopes[k] * normal;
        sum.matrix.point_block(face[k]) += slopes[k] * slopes[k] * block;
        sum.matrix.link_block(lattice_->face_links[shade.point.facet][k]) +=
            slopes[k] * slopes[(k + 1) % 3] * block;
      }
    }
  }

 private:
  std::span<const Shade> shades_;
  const Lattice* lattice_ = nullptr;
};

}  // namespace lamina

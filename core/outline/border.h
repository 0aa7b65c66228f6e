// Points along a template's border, where a frame may show an edge.
#pragma once

#include <vector>

#include "lamina/core/appearance/appearance.h"
#include "lamina/core/geometry/clean_mesh.h"
#include "lamina/core/model/surface_model.h"

namespace lamina {

// Between the points of an outline, in the model's unit.
inline constexpr float kOutlineSpacing = 1.0F / 36;

struct BorderPoint {
  MeshPoint point;
  // Changes of the barycentric coordinates for a unit of length along the border, and away from it.
  // The picture is on the side of along × inward.
  Eigen::Vector3f along;
  Eigen::Vector3f inward;
  // The template's grey level just inside, and its standard deviation there.
  float grey;
  float texture;
};

struct Border {
  std::vector<BorderPoint> points;
  float blank_grey = 0;  // That of the template's brightest parts, as a guess at its back's.
};

// `appearance` is of `input`, the mesh that `clean` was made from.
Border FindBorder(const Mesh& input, const CleanMesh& clean, const SurfaceModel& model,
                  const Appearance& appearance);

}  // namespace lamina

// The shifts under which a flat template's print looks the same. A shape that is off by one of them
// matches all but a strip of its patches.
#pragma once

#include <span>
#include <vector>

#include "lamina/core/appearance/appearance.h"
#include "lamina/core/geometry/clean_mesh.h"
#include "lamina/core/solve/observation.h"

namespace lamina {

class Repeats {
 public:
  Repeats() = default;
  // `appearance` is of the mesh that `clean` was made from.
  Repeats(const Appearance& appearance, const CleanMesh& clean, const SurfaceModel& model);

  // The shortest few, each with its opposite. Most prints have none.
  int count() const { return shifts_.size(); }
  static int OppositeOf(int index) { return index ^ 1; }

  // The inliers, each moved on the surface by one of the shifts. Empty if that would push a strip
  // of them over the border, which shows that they are where they belong.
  std::vector<Observation> Shifted(const SurfaceModel& model, std::span<const Observation> inliers,
                                   int index) const;

  size_t MemoryBytes() const { return finder_.MemoryBytes(); }

 private:
  struct Shift {
    Eigen::Vector3f offset;  // On the rest shape.
    float lost_share;        // Of the surface, the part that it moves over the border.
  };

  std::vector<Shift> shifts_;
  FacetFinder finder_;  // On the model's mesh.
};

}  // namespace lamina

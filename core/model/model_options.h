// What is decided once for a template: the regulariser A and the control vertices of P.
#pragma once

#include <absl/status/status.h>

#include <cstdint>
#include <vector>

namespace lamina {

enum class RegularizerKind {
  kAutomatic,  // Planar if the rest shape is flat to within a scanner's error.
  kPlanar,     // From pairs of facets that share an edge.
  kNonPlanar,  // From tetrahedra on virtual vertices above and below each facet.
};

enum class ControlPlacement {
  kEven,    // Spread evenly over the surface.
  kGiven,   // `control_vertices`.
  kRandom,  // Drawn with `seed`.
  kAll,     // Every vertex, so that P is the identity.
};

// The normal equations are dense in the control vertices, so their number has a ceiling.
inline constexpr int kMaxControlVertices = 1000;

struct ModelOptions {
  RegularizerKind regularizer = RegularizerKind::kAutomatic;
  // A virtual vertex stands at centre ± sigma · n / sqrt(|n|), where n is the facet's area normal.
  double sigma = 1;
  ControlPlacement control_placement = ControlPlacement::kEven;
  // How many control vertices kEven and kRandom place; 0 chooses from the mesh.
  int control_count = 0;
  std::vector<int> control_vertices = {};
  uint64_t seed = 0;
};

absl::Status ValidateModelOptions(const ModelOptions& options);

}  // namespace lamina

// All that is computed once for a surface: what is behind a SurfaceTemplate.
#pragma once

#include <memory>
#include <vector>

#include "lamina/core/align/patches.h"
#include "lamina/core/align/repeats.h"
#include "lamina/core/appearance/appearance.h"
#include "lamina/core/detect/detector.h"
#include "lamina/core/geometry/clean_mesh.h"
#include "lamina/core/geometry/surface_locator.h"
#include "lamina/core/model/surface_model.h"
#include "lamina/core/outline/border.h"
#include "lamina/core/shading/blank_spots.h"

namespace lamina {

struct TemplateParts {
  Mesh input;
  std::vector<int> input_controls;
  CleanMesh clean;
  SurfaceLocator locator;  // On the clean mesh.
  SurfaceModel model;

  // All empty for a template without an image. The first two name points of the input.
  std::shared_ptr<const Appearance> appearance = nullptr;
  std::unique_ptr<const Detector> detector = nullptr;
  std::vector<PatchLevel> patch_levels = {};
  Repeats repeats = {};
  Border border = {};
  std::vector<BlankSpot> blank_spots = {};

  // `point` is on the clean mesh.
  MeshPoint ModelPointOf(const SurfacePoint& point) const {
    return model.PointOf(point, clean.mesh());
  }

  size_t MemoryBytes() const;
};

// Keeps no reference to its arguments.
absl::StatusOr<std::unique_ptr<TemplateParts>> PrepareTemplate(
    const Mesh& mesh, const std::optional<AppearanceSource>& appearance_source,
    const ModelOptions& options, DetectorKind detector);

}  // namespace lamina

// What is behind a SurfaceTemplate.
#pragma once

#include <memory>
#include <vector>

#include "lamina/core/geometry/clean_mesh.h"
#include "lamina/core/geometry/surface_locator.h"
#include "lamina/core/model/surface_model.h"
#include "lamina/core/vision/appearance.h"
#include "lamina/core/vision/detector.h"
#include "lamina/core/vision/patches.h"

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
};

}  // namespace lamina

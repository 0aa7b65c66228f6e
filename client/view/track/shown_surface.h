// A surface as the page draws it.
#pragma once

#include <absl/status/statusor.h>

#include <memory>

#include "lamina/client/cli/input/surface_input.h"
#include "lamina/client/cli/mesh/measures.h"
#include "lamina/client/view/web/scratch_folder.h"

namespace lamina::view {

struct ShownSurface {
  // Without the rest shape, the mesh is one of a result's.
  ShownSurface(cli::Surface loaded, bool has_rest);

  cli::Surface surface;
  bool has_rest;
  cli::SurfaceMeasures measures;
  double least_seen_share;

  // Load it again, with the options to track it by.
  cli::SurfaceArguments arguments;
  // If the page made it: the picture, and the template's folder beside that.
  Upload picture;
  formats::Path folder;
};

using SurfaceHandle = std::shared_ptr<const ShownSurface>;

// Refuses one that cannot be tracked in images.
absl::StatusOr<std::shared_ptr<ShownSurface>> LoadShownSurface(
    const cli::SurfaceArguments& arguments);

// As `lamina template` does. `sizes` has the lengths and the corners, and `tracking` the options.
absl::StatusOr<SurfaceHandle> MakeShownSurface(Upload picture, cli::TemplateArguments sizes,
                                               cli::SurfaceArguments tracking,
                                               formats::Notices& notices);

}  // namespace lamina::view

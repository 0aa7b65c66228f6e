// Everything that is computed once for a surface.
#pragma once

#include <absl/status/statusor.h>

#include <cstddef>
#include <memory>
#include <optional>
#include <stop_token>
#include <vector>

#include "lamina/core/geometry/mesh.h"
#include "lamina/core/model/model_options.h"
#include "lamina/core/vision/appearance_source.h"
#include "lamina/core/vision/detector_kind.h"

namespace lamina {

struct TemplateSource {
  Mesh mesh;
  // Without it only correspondences can be processed.
  std::optional<AppearanceSource> appearance = std::nullopt;
  ModelOptions model = {};
  DetectorKind detector = DetectorKind::kAutomatic;
};

struct TemplateParts;

// Shared between trackers; every method is thread-safe.
class SurfaceTemplate {
 public:
  // Keeps no reference to `source` or to its image's bytes.
  static absl::StatusOr<std::shared_ptr<const SurfaceTemplate>> Create(
      const TemplateSource& source);
  ~SurfaceTemplate();

  // Runs the slow part of the detector's training, if it has one. Call it once, on a background
  // thread: frames are served in the meantime.
  void Train(const std::stop_token& stop = {}) const;

  const Mesh& mesh() const;
  bool has_appearance() const;
  // Whether the planar regulariser is in use.
  bool planar() const;
  // Indices into mesh().vertices.
  const std::vector<int>& control_vertices() const;
  // Includes what training will add.
  size_t MemoryBytes() const;

 private:
  friend class Tracker;
  explicit SurfaceTemplate(std::unique_ptr<const TemplateParts> parts);

  std::unique_ptr<const TemplateParts> parts_;
};

}  // namespace lamina

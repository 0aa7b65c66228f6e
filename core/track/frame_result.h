// What a tracker says about one frame.
#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "lamina/core/calibrate/camera_estimate.h"
#include "lamina/core/find/stage_seconds.h"
#include "lamina/core/geometry/mesh.h"
#include "lamina/core/vision/image.h"

namespace lamina {

enum class FrameStatus {
  kTracked,   // Followed from the frame before.
  kDetected,  // Found from this frame alone.
  kNotFound,
};

// What a frame says about a vertex.
enum class Visibility : uint8_t {
  kSeen,     // The image confirms the surface around it.
  kHidden,   // Turned away, behind the surface itself, or outside the image.
  kGuessed,  // In view by the shape, but nothing in the image confirms it: blank, or covered.
};

// The optional parts of a FrameResult.
struct OutputSelection {
  bool normals = false;
  bool control_vertices = false;
  bool inlier_mask = false;
  bool uncertainty = false;
  bool visibility = false;
};

struct FrameResult {
  FrameStatus status = FrameStatus::kNotFound;
  std::string reason;  // Why the surface was not found.
  // The template's vertices, in its order and unit, in the camera frame. Empty if not found.
  Points vertices;
  int inlier_count = 0;
  double reprojection_px = 0;         // RMS over the inliers.
  std::vector<int> contact_vertices;  // Those that touch an obstacle.
  StageSeconds seconds;
  // All that the next frame need show, if the surface holds still: see ImagePart. Empty means all.
  std::optional<Region> next_region;

  Points normals;
  Points control_vertices;        // In the order of SurfaceTemplate::control_vertices().
  std::vector<bool> inlier_mask;  // One for each correspondence; empty for an image.
  Eigen::VectorXd uncertainty;    // Expected RMS 3D error of each vertex, in the template's unit.

  double seen_share = 0;  // Of the surface's area, the part that is Visibility::kSeen.
  // Whether the surface could as well be nearer and smaller, or further and larger: it stretches,
  // and no trajectory fixes its depth.
  bool depth_unknown = false;
  std::vector<Visibility> visibility;  // One for each vertex.

  // Also if the surface was not found.
  CameraEstimate camera_estimate;
};

}  // namespace lamina

// Finds candidate matches between a frame and the template, with no knowledge of earlier frames.
#pragma once

#include <absl/status/statusor.h>

#include <Eigen/Core>
#include <cstddef>
#include <memory>
#include <opencv2/core.hpp>
#include <stop_token>
#include <vector>

#include "lamina/core/appearance/appearance.h"
#include "lamina/core/detect/scale_space.h"
#include "lamina/core/geometry/mesh.h"
#include "lamina/core/vision/detector_kind.h"

namespace lamina {

// It may be wrong.
struct DetectedMatch {
  SurfacePoint point;
  Eigen::Vector2d pixel;  // In the frame as it was given.
};

struct DetectRequest {
  // 0 on the first frame after a loss, then counting up. Attempts alternate between keypoints
  // spread over the frame and the strongest ones.
  int attempt = 0;
  // Try everything at once, at several times the cost: for a stream's first frame, and for frames
  // that are solved independently.
  bool thorough = false;
};

// Every method is thread-safe.
class Detector {
 public:
  static absl::StatusOr<std::unique_ptr<const Detector>> Create(
      std::shared_ptr<const Appearance> appearance, DetectorKind kind);
  virtual ~Detector() = default;

  // `frame` should be reduced to at most about 1,000 pixels a side. The most trusted matches come
  // first, and without the surface there are usually next to none. The same arguments give the same
  // matches, except that kFerns answers as kAutomatic does until it is trained.
  // `memory` only saves allocations.
  virtual std::vector<DetectedMatch> Detect(const cv::Mat1b& frame, const DetectRequest& request,
                                            ScaleSpace& memory) const = 0;
  std::vector<DetectedMatch> Detect(const cv::Mat1b& frame,
                                    const DetectRequest& request = {}) const {
    ScaleSpace memory;
    return Detect(frame, request, memory);
  }

  // The slow part of preparing kFerns; it does nothing for the other kinds.
  virtual void Train(const std::stop_token& /*stop*/) const {}

  // Includes what training will add, and leaves out the appearance.
  virtual size_t MemoryBytes() const = 0;
};

}  // namespace lamina

// Keypoints as extrema of the Laplacian over position and scale.
#pragma once

#include <opencv2/core.hpp>
#include <vector>

#include "lamina/core/detect/keypoint.h"
#include "lamina/core/detect/scale_space.h"

namespace lamina {

struct KeypointOptions {
  int max_count = 1000;
  // Whether max_count holds for each octave. That suits a template, whose size in frames is
  // unknown.
  bool per_octave = false;
  // The cells of a grid with about this many take turns to give their strongest keypoint, so that a
  // faint surface keeps its share in front of a busy background.
  int cells = 192;
  // Also gives a keypoint once more for each lesser direction of its gradients.
  bool every_direction = false;
  cv::Mat1b mask = {};  // Where keypoints may be; empty for everywhere.
};

// Each is turned to the direction of the strongest gradients around it.
std::vector<Keypoint> FindLaplacianKeypoints(const ScaleSpace& space,
                                             const KeypointOptions& options);

}  // namespace lamina

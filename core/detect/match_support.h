// Sifts matches by whether their neighbours agree with them.
#pragma once

#include <vector>

#include "lamina/core/detect/detector.h"
#include "lamina/core/detect/keypoint.h"
#include "lamina/core/detect/template_view.h"

namespace lamina {

struct CandidateMatch {
  const TemplateFeature* feature;
  Keypoint keypoint;  // In the frame.
};

// A match's two keypoints give an affine map from the template to the frame, which holds nearby
// however the surface bends. Two matches support each other if each one's map predicts the other.
// Returns those with enough support, one for each spot of the frame. The largest group has
// the first claim to a spot: on a repeated texture that is the true one, which overlaps the most.
std::vector<DetectedMatch> KeepSupportedMatches(const std::vector<CandidateMatch>& candidates,
                                                cv::Size frame_size);

}  // namespace lamina

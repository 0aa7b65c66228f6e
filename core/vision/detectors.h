// The kinds of Detector. Internal to core/vision.
#pragma once

#include <memory>

#include "lamina/core/vision/appearance.h"
#include "lamina/core/vision/detector.h"
#include "lamina/core/vision/laplacian_keypoints.h"
#include "lamina/core/vision/scale_space.h"

namespace lamina {

std::unique_ptr<Detector> MakeGradientDetector(const Appearance& appearance);
std::unique_ptr<Detector> MakeFernsDetector(std::shared_ptr<const Appearance> appearance);
std::unique_ptr<Detector> MakeOrbDetector(const Appearance& appearance);
std::unique_ptr<Detector> MakeSiftDetector(const Appearance& appearance);

struct FrameKeypoints {
  const ScaleSpace& space;  // The calling thread's, valid until its next call.
  std::vector<Keypoint> keypoints;
};

// What the gradient and the Ferns detector look for in a frame.
FrameKeypoints FindFrameKeypoints(const cv::Mat1b& frame, const DetectRequest& request);

}  // namespace lamina

// The kinds of Detector. Internal to core/detect.
#pragma once

#include <memory>

#include "lamina/core/appearance/appearance.h"
#include "lamina/core/detect/detector.h"
#include "lamina/core/detect/laplacian_keypoints.h"
#include "lamina/core/detect/scale_space.h"

namespace lamina {

std::unique_ptr<Detector> MakeGradientDetector(const Appearance& appearance);
std::unique_ptr<Detector> MakeFernsDetector(std::shared_ptr<const Appearance> appearance);
std::unique_ptr<Detector> MakeOrbDetector(const Appearance& appearance);
std::unique_ptr<Detector> MakeSiftDetector(const Appearance& appearance);

// What the gradient and the Ferns detector look for in a frame, whose scales go into `space`.
std::vector<Keypoint> FindFrameKeypoints(const cv::Mat1b& frame, const DetectRequest& request,
                                         ScaleSpace& space);

}  // namespace lamina

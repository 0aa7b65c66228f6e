#include "lamina/core/detect/detector.h"

#include <exception>
#include <utility>

#include "lamina/core/detect/detectors.h"
#include "lamina/core/geometry/status.h"

namespace lamina {

absl::StatusOr<std::unique_ptr<const Detector>> Detector::Create(
    std::shared_ptr<const Appearance> appearance, DetectorKind kind) try {
  if (appearance == nullptr) return InvalidArgument("a detector needs an appearance");
  switch (kind) {
    case DetectorKind::kAutomatic:
      return MakeGradientDetector(*appearance);
    case DetectorKind::kFerns:
      return MakeFernsDetector(std::move(appearance));
    case DetectorKind::kOrb:
      return MakeOrbDetector(*appearance);
    case DetectorKind::kSift:
      return MakeSiftDetector(*appearance);
  }
  return InvalidArgument("there is no detector of kind ", static_cast<int>(kind));
} catch (const std::exception& error) {
  return absl::InternalError(absl::StrCat("cannot prepare the detector: ", error.what()));
}

std::vector<Keypoint> FindFrameKeypoints(const cv::Mat1b& frame, const DetectRequest& request,
                                         ScaleSpace& space) {
  // Enlarging finds the finest details, at four times the cost.
  space.Build(frame, frame.total() <= (request.thorough ? 640 * 480 : 320 * 240));
  KeypointOptions options;
  if (request.thorough) {
    options.max_count = 5000;
  } else if (request.attempt % 2 != 0) {
    // Favours a small surface of high contrast, which has few cells to its name.
    options.cells = 1;
  }
  return FindLaplacianKeypoints(space, options);
}

}  // namespace lamina

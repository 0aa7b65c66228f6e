// Laplacian keypoints, matched by their gradients to those of several views of the template.

#include <array>
#include <numbers>

#include "lamina/core/vision/detectors.h"
#include "lamina/core/vision/gradient_descriptor.h"
#include "lamina/core/vision/match_support.h"
#include "lamina/core/vision/template_view.h"

namespace lamina {
namespace {

constexpr double kLeastSimilarity = 0.86;

class GradientDetector final : public Detector {
 public:
  explicit GradientDetector(const Appearance& appearance) {
    ScaleSpace space;
    AddViews(appearance, {}, 400, space);
    // The descriptor bears about 40° of slant by itself; these are from 60°.
    for (int i = 0; i < 4; ++i)
      AddViews(appearance, {512, 2, i * std::numbers::pi / 4}, 160, space);
  }

  std::vector<DetectedMatch> Detect(const cv::Mat1b& frame,
                                    const DetectRequest& request) const override {
    const auto [space, keypoints] = FindFrameKeypoints(frame, request);
    std::vector<CandidateMatch> candidates;
    for (const bool bright : {false, true}) {
      const Blobs& blobs = blobs_[bright];
      for (const Keypoint& keypoint : keypoints) {
        if (keypoint.bright != bright) continue;
        const auto [index, similarity] = blobs.bank.Find(DescribeGradients(space, keypoint));
        if (similarity < kLeastSimilarity * kDescriptorNorm * kDescriptorNorm) continue;
        candidates.push_back({&blobs.features[index], keypoint});
      }
    }
    return KeepSupportedMatches(candidates, frame.size());
  }

  size_t MemoryBytes() const override {
    size_t bytes = sizeof(*this);
    for (const Blobs& blobs : blobs_) {
      bytes += blobs.bank.MemoryBytes() + blobs.features.capacity() * sizeof(TemplateFeature);
    }
    return bytes;
  }

 private:
  struct Blobs {
    DescriptorBank bank;
    std::vector<TemplateFeature> features;
  };

  void AddViews(const Appearance& appearance, const Viewpoint& viewpoint, int per_octave,
                ScaleSpace& space) {
    for (const TemplateView& view : MakeTemplateViews(appearance, viewpoint)) {
      space.Build(view.image);
      const KeypointOptions options = {.max_count = per_octave,
                                       .per_octave = true,
                                       .cells = 48,
                                       .every_direction = true,
                                       .mask = view.mask};
      for (const Keypoint& keypoint : FindLaplacianKeypoints(space, options)) {
        const std::optional<TemplateFeature> feature = view.Lift(appearance, keypoint);
        if (!feature) continue;
        blobs_[keypoint.bright].bank.Add(DescribeGradients(space, keypoint));
        blobs_[keypoint.bright].features.push_back(*feature);
      }
    }
  }

  std::array<Blobs, 2> blobs_;  // Dark and bright ones never match, so they are kept apart.
};

}  // namespace

std::unique_ptr<Detector> MakeGradientDetector(const Appearance& appearance) {
  return std::make_unique<GradientDetector>(appearance);
}

}  // namespace lamina

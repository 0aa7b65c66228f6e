// Laplacian keypoints, matched by their gradients to those of several views of the template.

#include <algorithm>
#include <array>
#include <numbers>

#include "lamina/core/detect/detectors.h"
#include "lamina/core/detect/gradient_descriptor.h"
#include "lamina/core/detect/match_support.h"
#include "lamina/core/detect/template_view.h"
#include "lamina/core/detect/thresholds.h"

namespace lamina {
namespace {

constexpr int kSameDescriptor = kDescriptorNorm * kDescriptorNorm;
constexpr int kLeastProduct = kSameDescriptor * thresholds::keypoint::kLeastSimilarity / 100;
constexpr int kLeastProductOfCopy =
    kSameDescriptor * thresholds::keypoint::kLeastSimilarityOfCopy / 100;
constexpr int kProductMargin = kSameDescriptor * thresholds::keypoint::kMarginOfCopy / 100;
constexpr int kMostCopies = 24;
// Sifting is quadratic in the candidates, so the copies in a frame are bounded too.
constexpr size_t kMostCopiesInFrame = 2000;

class GradientDetector final : public Detector {
 public:
  explicit GradientDetector(const Appearance& appearance) {
    ScaleSpace space;
    AddViews(appearance, {}, 400, space);
    // The descriptor bears about 40° of slant by itself; these are from 60°.
    for (int i = 0; i < 4; ++i)
      AddViews(appearance, {512, 2, i * std::numbers::pi / 4}, 160, space);
  }

  std::vector<DetectedMatch> Detect(const cv::Mat1b& frame, const DetectRequest& request,
                                    ScaleSpace& space) const override {
    const std::vector<Keypoint> keypoints = FindFrameKeypoints(frame, request, space);
    std::vector<CandidateMatch> candidates;
    std::vector<DescriptorBank::Hit> hits;
    for (const bool bright : {false, true}) {
      const Blobs& blobs = blobs_[bright];
      for (const Keypoint& keypoint : keypoints) {
        if (keypoint.bright != bright) continue;
        blobs.bank.Find(DescribeGradients(space, keypoint), kLeastProduct, kProductMargin, hits);
        AddCandidates(blobs, hits, keypoint, candidates);
      }
    }
    // The finest keypoints go first, and with all their copies, which favours no shift over
    // another.
    for (float size = 1; candidates.size() > keypoints.size() + kMostCopiesInFrame; size *= 1.1F) {
      std::erase_if(candidates,
                    [&](const CandidateMatch& match) { return match.keypoint.size < size; });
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

  static void AddCandidates(const Blobs& blobs, const std::vector<DescriptorBank::Hit>& hits,
                            const Keypoint& keypoint, std::vector<CandidateMatch>& candidates) {
    const ptrdiff_t first = std::ssize(candidates);
    for (const auto [index, similarity] : hits) {
      const ptrdiff_t count = std::ssize(candidates) - first;
      if (count == kMostCopies || (count > 0 && similarity < kLeastProductOfCopy)) return;
      const TemplateFeature& feature = blobs.features[index];
      // Another view of the same spot is no copy.
      const auto same_spot = [&](const CandidateMatch& other) {
        return cv::norm(feature.axes_from_offset * (other.feature->pixel - feature.pixel)) < 2;
      };
      if (std::none_of(candidates.begin() + first, candidates.end(), same_spot)) {
        candidates.push_back({&feature, keypoint});
      }
    }
  }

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

// OpenCV's ORB and SIFT.

#include <array>
#include <bit>
#include <cstring>
#include <numbers>
#include <opencv2/features2d.hpp>

#include "lamina/core/detect/detectors.h"
#include "lamina/core/detect/match_support.h"
#include "lamina/core/detect/template_view.h"

namespace lamina {
namespace {

// OpenCV's matcher takes several times as long over binary descriptors.
std::vector<cv::DMatch> MatchBits(const cv::Mat& queries, const cv::Mat& known) {
  using Bits = std::array<uint64_t, 4>;
  const auto bits_at = [](const uint8_t* bytes) {
    Bits bits;
    std::memcpy(bits.data(), bytes, sizeof(bits));
    return bits;
  };
  std::vector<cv::DMatch> matches;
  for (int query = 0; query < queries.rows; ++query) {
    const Bits wanted = bits_at(queries.ptr(query));
    int nearest = -1;
    int least = 80;  // Of 256; unrelated patches reach it.
    for (int row = 0; row < known.rows; ++row) {
      const Bits bits = bits_at(known.data + row * sizeof(Bits));
      int distance = 0;
      for (int i = 0; i < 4; ++i) distance += std::popcount(wanted[i] ^ bits[i]);
      if (distance >= least) continue;
      least = distance;
      nearest = row;
    }
    if (nearest >= 0) matches.emplace_back(query, nearest, least);
  }
  return matches;
}

class OpenCvDetector final : public Detector {
 public:
  OpenCvDetector(const Appearance& appearance, DetectorKind kind) : kind_(kind) {
    for (const TemplateView& view : MakeTemplateViews(appearance, {.max_side = 640})) {
      const auto [keypoints, descriptors] = Describe(view.image, view.mask, 2000, 10);
      for (int i = 0; i < std::ssize(keypoints); ++i) {
        const std::optional<TemplateFeature> feature = view.Lift(appearance, keypoints[i]);
        if (!feature) continue;
        features_.push_back(*feature);
        descriptors_.push_back(descriptors.row(i));
      }
    }
  }

  std::vector<DetectedMatch> Detect(const cv::Mat1b& frame, const DetectRequest& request,
                                    ScaleSpace& /*memory*/) const override {
    const auto [keypoints, descriptors] = Describe(frame, {}, request.thorough ? 5000 : 1500, 6);
    if (keypoints.empty() || features_.empty()) return {};
    std::vector<cv::DMatch> nearest;
    if (kind_ == DetectorKind::kOrb) {
      nearest = MatchBits(descriptors, descriptors_);
    } else {
      cv::BFMatcher().match(descriptors, descriptors_, nearest);
    }
    std::vector<CandidateMatch> candidates;
    candidates.reserve(nearest.size());
    for (const cv::DMatch& match : nearest) {
      candidates.push_back({&features_[match.trainIdx], keypoints[match.queryIdx]});
    }
    return KeepSupportedMatches(candidates, frame.size());
  }

  size_t MemoryBytes() const override {
    return sizeof(*this) + features_.capacity() * sizeof(TemplateFeature) +
           descriptors_.total() * descriptors_.elemSize();
  }

 private:
  std::pair<std::vector<Keypoint>, cv::Mat> Describe(const cv::Mat1b& image, const cv::Mat1b& mask,
                                                     int count, int orb_levels) const {
    // ORB throws when a level of its pyramid has no pixels.
    if (std::min(image.rows, image.cols) < 32) return {};
    cv::Ptr<cv::Feature2D> extractor;
    // Both thresholds of contrast are half the usual, for faint textures.
    if (kind_ == DetectorKind::kOrb) {
      extractor = cv::ORB::create(count, 1.2F, orb_levels, 16, 0, 2, cv::ORB::HARRIS_SCORE, 31, 10);
    } else {
      extractor = cv::SIFT::create(count, 3, 0.02);
    }
    std::vector<cv::KeyPoint> found;
    cv::Mat descriptors;
    extractor->detectAndCompute(image, mask, found, descriptors);
    std::vector<Keypoint> keypoints;
    keypoints.reserve(found.size());
    for (const cv::KeyPoint& point : found) {
      keypoints.push_back({point.pt, point.size, point.angle * std::numbers::pi_v<float> / 180});
    }
    return {keypoints, descriptors};
  }

  DetectorKind kind_;
  std::vector<TemplateFeature> features_;
  cv::Mat descriptors_;
};

}  // namespace

std::unique_ptr<Detector> MakeOrbDetector(const Appearance& appearance) {
  return std::make_unique<OpenCvDetector>(appearance, DetectorKind::kOrb);
}

std::unique_ptr<Detector> MakeSiftDetector(const Appearance& appearance) {
  return std::make_unique<OpenCvDetector>(appearance, DetectorKind::kSift);
}

}  // namespace lamina

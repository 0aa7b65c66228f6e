// The paper's matcher: Laplacian keypoints classified by random Ferns (Özuysal, Calonder, Lepetit
// and Fua, "Fast Keypoint Recognition Using Random Ferns"). A patch is first turned and scaled to
// its keypoint's axes, so training has only slant, blur, noise and the keypoint's errors to cover.

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <mutex>
#include <numbers>
#include <utility>

#include "lamina/core/detect/detectors.h"
#include "lamina/core/detect/match_support.h"
#include "lamina/core/detect/template_view.h"

namespace lamina {
namespace {

constexpr int kFerns = 32;
constexpr int kTestsPerFern = 9;
constexpr int kLeaves = 1 << kTestsPerFern;
constexpr int kMaxClasses = 1024;
constexpr int kWarpsPerClass = 1000;
constexpr float kFernSpacing = 0.7F;  // Of a patch's samples, in keypoint sizes.
constexpr size_t kTableBytes = size_t{kFerns} * kLeaves * kMaxClasses;

// Each test asks which of two samples of a patch is brighter.
class FernTests {
 public:
  FernTests() {
    cv::RNG random(1);
    const auto coordinate = [&] {
      return std::clamp(cvRound(8.5 + random.gaussian(4.5)), 0, kKeypointSide - 1);
    };
    const auto sample = [&] {
      const int row = coordinate();
      return row * kKeypointSide + coordinate();
    };
    for (auto& [first, second] : tests_) {
      first = sample();
      do second = sample();
      while (second == first);
    }
  }

  // Counted through all the ferns' leaves.
  int Leaf(int fern, const KeypointPatch& patch) const {
    int leaf = fern;
    for (int test = fern * kTestsPerFern; test < (fern + 1) * kTestsPerFern; ++test) {
      leaf = 2 * leaf + static_cast<int>(patch[tests_[test].first] > patch[tests_[test].second]);
    }
    return leaf;
  }

 private:
  std::array<std::pair<int, int>, kFerns * kTestsPerFern> tests_;
};

// The keypoint's patch as it might be sampled in a frame.
void SampleWarped(const ScaleSpace& space, const Keypoint& keypoint, cv::RNG& random,
                  KeypointPatch& patch) {
  const auto normal = [&](double sigma) { return static_cast<float>(random.gaussian(sigma)); };
  const float stretch = std::exp(normal(0.22));
  const cv::Matx22f slant_axes =
      Keypoint{.pixel = {}, .angle = random.uniform(0.0F, std::numbers::pi_v<float>)}.Axes();
  const cv::Matx22f slant = slant_axes * cv::Matx22f(stretch, 0, 0, 1 / stretch) * slant_axes.t();
  Keypoint seen = keypoint;
  seen.pixel += cv::Point2f{normal(0.25), normal(0.25)} * keypoint.size;
  seen.size *= std::exp(normal(0.12));
  seen.angle += normal(0.17);
  space.Sample(seen.pixel, slant * seen.Axes() * kFernSpacing,
               seen.size * random.uniform(0.7F, 1.3F), patch);
  for (float& sample : patch) sample += random.uniform(-1.5F, 1.5F);
}

class FernsDetector final : public Detector {
 public:
  explicit FernsDetector(std::shared_ptr<const Appearance> appearance)
      : appearance_(std::move(appearance)), fallback_(MakeGradientDetector(*appearance_)) {}

  void Train(const std::stop_token& stop) const override {
    const std::lock_guard lock(training_);
    if (trained_) return;
    classes_.clear();
    log_likelihoods_.assign(kTableBytes, 0);
    ScaleSpace space;
    const std::vector<TemplateView> views = MakeTemplateViews(*appearance_, {.max_side = 512});
    const int per_view = kMaxClasses / static_cast<int>(views.size());
    for (const TemplateView& view : views) {
      space.Build(view.image);
      const std::vector<Keypoint> keypoints =
          FindLaplacianKeypoints(space, {.max_count = per_view / 3,
                                         .per_octave = true,
                                         .cells = 48,
                                         .every_direction = true,
                                         .mask = view.mask});
      // If there are too many, the finest are left out.
      for (auto keypoint = keypoints.end() - std::min<ptrdiff_t>(per_view, std::ssize(keypoints));
           keypoint != keypoints.end(); ++keypoint) {
        if (stop.stop_requested()) return;
        if (const auto feature = view.Lift(*appearance_, *keypoint)) {
          AddClass(space, *keypoint, *feature);
        }
      }
    }
    trained_ = true;
  }

  std::vector<DetectedMatch> Detect(const cv::Mat1b& frame, const DetectRequest& request,
                                    ScaleSpace& space) const override {
    if (!trained_) return fallback_->Detect(frame, request, space);
    const std::vector<Keypoint> keypoints = FindFrameKeypoints(frame, request, space);
    std::vector<CandidateMatch> candidates;
    KeypointPatch patch;
    for (const Keypoint& keypoint : keypoints) {
      space.Sample(keypoint.pixel, keypoint.Axes() * kFernSpacing, keypoint.size, patch);
      const int best = Classify(patch);
      if (best < std::ssize(classes_)) candidates.push_back({&classes_[best], keypoint});
    }
    return KeepSupportedMatches(candidates, frame.size());
  }

  size_t MemoryBytes() const override {
    return sizeof(*this) + fallback_->MemoryBytes() + kTableBytes +
           kMaxClasses * sizeof(TemplateFeature);
  }

 private:
  void AddClass(const ScaleSpace& space, const Keypoint& keypoint,
                const TemplateFeature& feature) const {
    std::vector<uint16_t> counts(size_t{kFerns} * kLeaves, 0);
    cv::RNG random(classes_.size() + 1);
    KeypointPatch patch;
    for (int warp = 0; warp < kWarpsPerClass; ++warp) {
      SampleWarped(space, keypoint, random, patch);
      for (int fern = 0; fern < kFerns; ++fern) ++counts[tests_.Leaf(fern, patch)];
    }
    // Every leaf starts with a count of one, so that no single fern can veto a class.
    for (size_t leaf = 0; leaf < counts.size(); ++leaf) {
      if (counts[leaf] == 0) continue;
      log_likelihoods_[leaf * kMaxClasses + classes_.size()] =
          cv::saturate_cast<uint8_t>(32 * std::log(1 + counts[leaf]));
    }
    classes_.push_back(feature);
  }

  int Classify(const KeypointPatch& patch) const {
    std::array<const uint8_t*, kFerns> rows;
    for (int fern = 0; fern < kFerns; ++fern) {
      rows[fern] = &log_likelihoods_[size_t{kMaxClasses} * tests_.Leaf(fern, patch)];
    }
    std::array<int16_t, kMaxClasses> scores = {};
    for (int fern = 0; fern < kFerns; fern += 4) {
      for (int i = 0; i < kMaxClasses; ++i) {
        scores[i] += rows[fern][i] + rows[fern + 1][i] + rows[fern + 2][i] + rows[fern + 3][i];
      }
    }
    int16_t best = 0;
    for (const int16_t score : scores) best = std::max(best, score);
    return static_cast<int>(std::find(scores.begin(), scores.end(), best) - scores.begin());
  }

  std::shared_ptr<const Appearance> appearance_;
  std::unique_ptr<Detector> fallback_;
  FernTests tests_;

  // Train writes the last two, and Detect reads them only once trained_ is set.
  mutable std::mutex training_;
  mutable std::atomic<bool> trained_ = false;
  mutable std::vector<TemplateFeature> classes_;
  mutable std::vector<uint8_t> log_likelihoods_;  // For each leaf, one for each class.
};

}  // namespace

std::unique_ptr<Detector> MakeFernsDetector(std::shared_ptr<const Appearance> appearance) {
  return std::make_unique<FernsDetector>(std::move(appearance));
}

}  // namespace lamina

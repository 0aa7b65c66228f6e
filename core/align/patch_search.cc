#include "lamina/core/align/patch_search.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "lamina/core/align/thresholds.h"
#include "lamina/core/solve/shift.h"

namespace lamina {
namespace {

using namespace thresholds::patch;

// Patch levels are √2 apart, and alignment reaches far enough to skip every other one.
constexpr int kLevelsPerOctave = 2;
constexpr MatchSettings kGuideSettings{.most_patches = 150, .precision = 0.3F};

}  // namespace

PatchSearch::PatchSearch(const SurfaceModel& model, std::span<const PatchLevel> levels,
                         const Camera& camera, FramePyramid& frame, bool mirrored,
                         const Positions& vertices)
    : model_(model), levels_(levels), camera_(camera), frame_(frame), mirrored_(mirrored) {
  const Eigen::Vector3d center = vertices.rowwise().mean().cast<double>();
  const Eigen::Matrix2d pixels_per_ray = camera.PixelJacobian(center.hnormalized());
  rays_per_unit_ = 1 / center.z();
  pixels_per_unit_ = rays_per_unit_ * std::sqrt(std::abs(pixels_per_ray.determinant()));
  const float least_spacing_px =
      std::max(kLeastSpacingPx, kLeastSpacingInReducedPx * frame.least_reduction());
  while (finest_ + 1 < std::ssize(levels_) && SpacingPx(finest_) < least_spacing_px) ++finest_;
}

absl::Status PatchSearch::Decode(const Positions& vertices) const {
  constexpr int kCornersOfRegion = 300;  // The margin covers the vertices between them.
  constexpr double kFurthestPixel = 1e6;
  Eigen::AlignedBox2d box;
  for (int vertex = 0; vertex < vertices.cols(); vertex += 1 + vertices.cols() / kCornersOfRegion) {
    box.extend(camera_.Project(vertices.col(vertex).cast<double>()));
  }
  const double margin = 0.12 * pixels_per_unit_ + 8;
  const auto corner = [&](const Eigen::Array2d& pixel) {
    const Eigen::Array2i whole = (pixel > 0).select(pixel.min(kFurthestPixel), 0).cast<int>();
    return cv::Point(whole.x(), whole.y());
  };
  DecodeOptions options;
  options.region = cv::Rect(corner(box.min().array() - margin), corner(box.max().array() + margin));
  while (options.reduction < 8 && 2 * options.reduction * kLeastSpacingPx <= SpacingPx(finest_)) {
    options.reduction *= 2;
  }
  return frame_.Decode(options);
}

void PatchSearch::Match(int level, const Positions& vertices, MatchSettings settings) {
  settings.mirrored = mirrored_;
  const GreyImage& image = frame_.OctaveFor(SpacingPx(level) / kLeastSpacingPx);
  MatchPatches(model_, levels_[level], vertices, depths_, camera_, image, settings, matches_);
}

// The finest level on which a streak of `length` covers at most `samples` samples.
int PatchSearch::LevelForStreak(float length, float samples) const {
  int level = finest_;
  while (level + 1 < std::ssize(levels_) && length > samples * levels_[level].spacing) ++level;
  return level;
}

// The share of the motion during which the shutter was open: whichever suits a few patches best.
float PatchSearch::FindExposure(const Positions& vertices, float distance) {
  constexpr int kTestPatches = 32;
  if (distance < 2 * levels_[finest_].spacing) return 0;
  float best_exposure = 0;
  float best_likeness = 0;
  for (const float exposure : {0.0F, 0.25F, 0.5F, 0.75F, 1.0F}) {
    Match(LevelForStreak(distance, kLongestStreak), vertices,
          {.most_patches = kTestPatches, .motion = &motion_, .exposure = exposure});
    if (matches_.likeness > best_likeness) {
      best_likeness = matches_.likeness;
      best_exposure = exposure;
    }
  }
  return best_exposure;
}

void PatchSearch::AllowForModelError() {
  const float roughness = 1 - model_.fine.back().fidelity;
  const float error = rays_per_unit_ * (kModelError + kWrinkleError * roughness * roughness);
  for (Observation& observation : matches_.observations) {
    AddError(error, observation);
  }
}

PatchMatches& PatchSearch::Run(int octaves, const Positions* last_vertices, bool near_folds,
                               Positions& vertices) {
  depths_.Draw(model_, vertices);
  const int coarsest = std::min<int>(finest_ + octaves * kLevelsPerOctave, levels_.size() - 1);
  for (int level = coarsest; level > finest_; level -= kLevelsPerOctave) {
    Match(level, vertices, kGuideSettings);
    if (std::ssize(matches_.observations) <
        std::max(kLeastGuides, matches_.in_view / kMostPatchesPerGuide))
      continue;
    const float tolerance = 0.7F * levels_[level].spacing * rays_per_unit_;
    ShiftOntoRays(model_, matches_.observations, tolerance, vertices);
  }

  MatchSettings settings{.motion = &motion_, .near_folds = near_folds};
  float distance = 0;
  if (last_vertices != nullptr) {
    motion_ = RaysOf(vertices) - RaysOf(*last_vertices);
    distance = motion_.norm() / std::sqrt(motion_.cols()) / rays_per_unit_;
    settings.exposure = FindExposure(vertices, distance);
  }
  Match(LevelForStreak(settings.exposure * distance, kLongestStreak / 2), vertices, settings);
  AllowForModelError();
  return matches_;
}

}  // namespace lamina

#include "lamina/core/align/patches.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <numbers>
#include <opencv2/imgproc.hpp>
#include <optional>

namespace lamina {
namespace {

// Lengths are shares of the square root of the area that the image shows.
constexpr double kFinestSpacing = 1.0 / 600;
constexpr double kWidestPatch = 0.42;
constexpr double kWidestFoldPatch = 0.06;
constexpr double kSmallestCell = 1.0 / 25;
constexpr double kLargestCell = 1.0 / 8;
// The blur of a level, in its own spacing. It is about that of a sharp frame.
constexpr double kLevelBlur = 0.65;

// The appearance, blurred for one level.
class BlurredImage {
 public:
  // `step` is the level's spacing in pixels of `image`.
  BlurredImage(const cv::Mat1b& image, double step) {
    constexpr double kOwnVariance = 0.25;
    cv::Mat1b reduced = image;
    double variance = kOwnVariance;
    for (; step >= 4; step /= 2) {
      cv::pyrDown(reduced, reduced);
      scale_ /= 2;
      variance = (variance + 1) / 4;
    }
    reduced.convertTo(image_, CV_32F);
    const double missing = kLevelBlur * kLevelBlur * step * step - variance;
    if (missing > 0.05) cv::GaussianBlur(image_, image_, {}, std::sqrt(missing));
  }

  PatchSamples Sample(const Eigen::Vector2d& center, const Eigen::Matrix2d& axes) const {
    PatchSamples samples;
    for (int y = 0; y < kPatchSide; ++y) {
      for (int x = 0; x < kPatchSide; ++x) {
        samples[y][x] =
            At(scale_ * (center + axes * Eigen::Vector2d(x - kPatchRadius, y - kPatchRadius)));
      }
    }
    return samples;
  }

  PatchSurround Surround(const Eigen::Vector2d& center, const Eigen::Matrix2d& axes) const {
    constexpr int kSide = 2 * kPatchSide;
    PatchSurround surround;
    for (int i = 0; i < kSide * kSide; ++i) {
      const auto [y, x] = std::div(i, kSide);
      const Eigen::Vector2d place = Eigen::Array2d(x, y) - (kSide - 1) / 2.0;
      surround[i] = cv::saturate_cast<uint8_t>(At(scale_ * (center + axes * place)));
    }
    return surround;
  }

 private:
  float At(const Eigen::Vector2d& pixel) const {
    const float x = std::clamp(pixel.x(), 0.0, image_.cols - 1.0);
    const float y = std::clamp(pixel.y(), 0.0, image_.rows - 1.0);
    const int left = x;
    const int top = y;
    const int right = std::min(left + 1, image_.cols - 1);
    const auto along = [&](const float* row) {
      return row[left] + (x - left) * (row[right] - row[left]);
    };
    const float upper = along(image_[top]);
    return upper + (y - top) * (along(image_[std::min(top + 1, image_.rows - 1)]) - upper);
  }

  cv::Mat1f image_;
  double scale_ = 1;
};

class PatchMaker {
 public:
  PatchMaker(const Appearance& appearance, const CleanMesh& mesh, const SurfaceModel& model)
      : appearance_(appearance),
        mesh_(mesh),
        model_(model),
        pixels_per_length_(appearance.facet_count()) {
    double area = 0;
    double pixels = 0;
    for (int facet = 0; facet < appearance.facet_count(); ++facet) {
      pixels_per_length_[facet].setZero();
      if (!appearance.Shows(facet) || !mesh.PointFromInput({.facet = facet})) continue;
      Eigen::Matrix<double, 3, 2> sides;
      const auto corner = [&](int k) {
        return RestOf(*mesh.PointFromInput({facet, Eigen::Vector3d::Unit(k)}));
      };
      sides << corner(1) - corner(0), corner(2) - corner(0);
      const Eigen::Matrix<double, 2, 3>& corners = appearance.Corners(facet);
      const Eigen::Matrix2d image_sides = corners.rightCols<2>().colwise() - corners.col(0);
      const Eigen::Matrix2d metric = sides.transpose() * sides;
      // The symmetric root keeps patches upright in the image, so that they fit along its borders.
      const Eigen::Matrix2d square = image_sides * metric.inverse() * image_sides.transpose();
      const double root_determinant = std::sqrt(std::max(0.0, square.determinant()));
      pixels_per_length_[facet] = (square + root_determinant * Eigen::Matrix2d::Identity()) /
                                  std::sqrt(square.trace() + 2 * root_determinant);
      area += std::sqrt(metric.determinant()) / 2;
      pixels += std::abs(image_sides.determinant()) / 2;
    }
    size_ = std::sqrt(area);
    size_px_ = std::sqrt(pixels);
  }

  std::vector<PatchLevel> MakeLevels() const {
    std::vector<PatchLevel> levels;
    if (!(size_px_ > 0)) return levels;
    const double unit = model_.unit;
    for (double spacing = std::max(kFinestSpacing, 1 / size_px_);
         spacing * kPatchSide < kWidestPatch; spacing *= std::numbers::sqrt2) {
      const BlurredImage image(appearance_.image(), spacing * size_px_);
      levels.push_back(
          {static_cast<float>(spacing * size_ / unit), MakePatches(image, spacing, 0)});
      if (spacing * kPatchSide < kWidestFoldPatch)
        levels.back().fold_patches = MakePatches(image, spacing, 0.5);
    }
    return levels;
  }

 private:
  struct Candidate {
    Eigen::Vector2d center;
    Eigen::Matrix2d axes;  // Pixels per sample.
    SurfacePoint point;
    float contrast;
  };

  Eigen::Vector3d RestOf(const SurfacePoint& clean_point) const {
    return PositionOf(clean_point, mesh_.mesh().faces, mesh_.mesh().vertices);
  }

  // One for each cell of a grid: of nine places in it, the valid one with the most contrast.
  std::vector<Patch> MakePatches(const BlurredImage& image, double spacing, double shift) const {
    // Where facets share a part of a texture, the grid still need not be finer than for the image.
    const double cell = std::clamp(spacing * kPatchSide, kSmallestCell, kLargestCell) *
                        std::min(size_px_, std::sqrt(appearance_.image().total()));
    std::vector<Patch> patches;
    std::vector<Candidate> candidates;
    for (int row = 0; row * cell < appearance_.image().rows; ++row) {
      for (int column = 0; column * cell < appearance_.image().cols; ++column) {
        candidates.clear();
        for (int place = 0; place < 9; ++place) {
          const auto [down, across] = std::div(place, 3);
          const Eigen::Vector2d center = cell * Eigen::Vector2d(column + shift + (across + 0.5) / 3,
                                                                row + shift + (down + 0.5) / 3);
          const std::optional<SurfacePoint> point = appearance_.PointAt(center);
          if (!point || pixels_per_length_[point->facet].isZero(0)) continue;
          const Eigen::Matrix2d axes = spacing * size_ * pixels_per_length_[point->facet];
          // The middle is preferred, which keeps neighbours from overlapping.
          const float contrast = ContrastOf(image.Sample(center, axes)) * (place == 4 ? 1.5F : 1);
          candidates.push_back({center, axes, *point, contrast});
        }
        std::ranges::stable_sort(candidates, std::greater(), &Candidate::contrast);
        for (const Candidate& candidate : candidates) {
          Patch patch;
          if (!Anchor(candidate, spacing * size_, patch)) continue;
          if (Describe(image, candidate, patch)) patches.push_back(patch);
          break;
        }
      }
    }
    return patches;
  }

  // False if the patch reaches over a border or a seam.
  bool Anchor(const Candidate& candidate, double spacing, Patch& patch) const {
    constexpr float kSide = kPatchRadius;
    constexpr float kRim = kPatchRadius + 0.5F;
    const std::array<Eigen::Vector2d, 9> offsets = {{{0, 0},
                                                     {-kSide, 0},
                                                     {kSide, 0},
                                                     {0, -kSide},
                                                     {0, kSide},
                                                     {-kRim, -kRim},
                                                     {kRim, -kRim},
                                                     {-kRim, kRim},
                                                     {kRim, kRim}}};
    patch.mirrored = appearance_.Mirrored(candidate.point.facet);
    Eigen::Vector3d center = Eigen::Vector3d::Zero();
    for (size_t i = 0; i < offsets.size(); ++i) {
      std::optional<SurfacePoint> point =
          appearance_.PointAt(candidate.center + candidate.axes * offsets[i], patch.mirrored);
      if (point) point = mesh_.PointFromInput(*point);
      if (!point) return false;
      if (i == 0) center = RestOf(*point);
      const double expected = spacing * offsets[i].norm();
      if (std::abs((RestOf(*point) - center).norm() - expected) > expected / 3) return false;
      if (i < patch.anchors.size()) patch.anchors[i] = model_.PointOf(*point, mesh_.mesh());
    }
    return true;
  }

  // False if the patch has no texture.
  static bool Describe(const BlurredImage& image, const Candidate& candidate, Patch& patch) {
    const auto derivative = [&](int axis) {
      const Eigen::Vector2d half_step = candidate.axes.col(axis) / 2;
      const PatchSamples before = image.Sample(candidate.center - half_step, candidate.axes);
      PatchSamples after = image.Sample(candidate.center + half_step, candidate.axes);
      for (int y = 0; y < kPatchSide; ++y) after[y] -= before[y];
      return after;
    };
    const PatchSamples samples = image.Sample(candidate.center, candidate.axes);
    patch.grey = MeanOf(samples);
    const std::optional<PatchTexture> texture =
        MakePatchTexture(samples, derivative(0), derivative(1));
    if (!texture) return false;
    patch.texture = *texture;
    patch.surround = image.Surround(candidate.center, candidate.axes);
    return true;
  }

  const Appearance& appearance_;
  const CleanMesh& mesh_;
  const SurfaceModel& model_;
  std::vector<Eigen::Matrix2d> pixels_per_length_;  // Zero for a facet that is not shown.
  double size_ = 0;
  double size_px_ = 0;
};

}  // namespace

std::vector<PatchLevel> MakePatchLevels(const Appearance& appearance, const CleanMesh& mesh,
                                        const SurfaceModel& model) {
  return PatchMaker(appearance, mesh, model).MakeLevels();
}

}  // namespace lamina

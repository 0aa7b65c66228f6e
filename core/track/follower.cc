#include "lamina/core/track/follower.h"

#include <absl/strings/str_format.h>

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "lamina/core/geometry/status.h"
#include "lamina/core/solve/paper_solver.h"
#include "lamina/core/solve/shape_fitter.h"
#include "lamina/core/solve/shift.h"
#include "lamina/core/track/patch_matcher.h"
#include "lamina/core/track/stopwatch.h"

namespace lamina {
namespace {

// Patch levels are √2 apart, and alignment reaches far enough to skip every other one.
constexpr int kLevelsPerOctave = 2;
// Samples any closer than this, in the frame's pixels, would see detail that the frame lacks.
constexpr float kLeastSpacingPx = 1.05F;
constexpr PatchSearch kGuideSearch{.most_patches = 150, .precision = 0.3F};
constexpr PatchSearch kFinalSearch{.most_patches = 1000, .precision = 0.25F};

// A fit stands if it has this many patches, and this share of those that it puts in view.
constexpr int kLeastPatches = 20;
constexpr float kLeastShare = 0.25F;
constexpr int kPatchGate = 25;

class Follower {
 public:
  Follower(const FrameContext& context, Positions vertices)
      : context_(context), levels_(context.parts.patch_levels), vertices_(std::move(vertices)) {
    const Camera& camera = context.camera;
    const Eigen::Vector3d center = vertices_.rowwise().mean().cast<double>();
    rays_per_unit_ = 1 / center.z();
    pixels_per_unit_ =
        rays_per_unit_ *
        std::sqrt(std::abs(camera.PixelJacobian(center.hnormalized()).determinant()));
    while (finest_ + 1 < std::ssize(levels_) && SpacingPx(finest_) < kLeastSpacingPx) ++finest_;
  }

  absl::StatusOr<Sighted> Run(bool audit) {
    constexpr int kMostPasses = 4;
    LAMINA_RETURN_IF_ERROR(Decode());
    std::optional<Sighted> best;
    for (int pass = 0; pass < kMostPasses; ++pass) {
      std::optional<Sighted> sighted =
          Pass(pass == 0 ? levels_.size() - 1 : finest_ + 4, audit && pass == 0);
      if (!sighted) break;
      const float gain = sighted->confirmed_share - (best ? best->confirmed_share : 0);
      if (gain > -0.02F) best = std::move(sighted);
      // Another pass may win back a part that the guess had too far from its place.
      if (pass + 1 >= 1 && (gain < 0.03F || best->confirmed_share > 0.85F) && moved_ < 1e9) break;
      if (best->confirmed_share < kLeastShare / 3) break;
    }
    const int confirmed = best ? best->fit.inliers.size() : 0;
    if (!best || confirmed < kLeastPatches || best->confirmed_share < kLeastShare) {
      return absl::NotFoundError(absl::StrFormat(
          "only %d of the %d patches in view look like the template", confirmed, matches_.in_view));
    }
    LAMINA_RETURN_IF_ERROR(CheckFit(context_.problem, best->observations, best->fit));
    return *std::move(best);
  }

 private:
  float SpacingPx(int level) const { return levels_[level].spacing * pixels_per_unit_; }

  // Only the part around the guess, and no finer than the patches are.
  absl::Status Decode() {
    const Stopwatch stopwatch(context_.seconds.decode);
    constexpr double kFurthestPixel = 1e6;
    Eigen::AlignedBox2d box;
    for (const int vertex : context_.parts.model.fine.lattice.vertices) {
      box.extend(context_.camera.Project(vertices_.col(vertex).cast<double>()));
    }
    const double margin = 0.12 * pixels_per_unit_ + 8;
    const auto corner = [&](const Eigen::Array2d& pixel) {
      const Eigen::Array2i whole = pixel.max(0).min(kFurthestPixel).cast<int>();
      return cv::Point(whole.x(), whole.y());
    };
    DecodeOptions options;
    options.region =
        cv::Rect(corner(box.min().array() - margin), corner(box.max().array() + margin));
    while (options.reduction < 8 && 2 * options.reduction * kLeastSpacingPx <= SpacingPx(finest_)) {
      options.reduction *= 2;
    }
    return context_.frame.Decode(options);
  }

  void Match(int level, const PatchSearch& search) {
    const GreyImage& image = context_.frame.OctaveFor(SpacingPx(level) / kLeastSpacingPx);
    MatchPatches(levels_[level], vertices_, depths_, context_.camera, image, search, matches_);
  }

  // Coarse patches guide the shape in the image; then the finest ones fix it in 3D.
  void Align(int coarsest) {
    const Stopwatch stopwatch(context_.seconds.align);
    const SurfaceModel& model = context_.parts.model;
    depths_.Draw(model, vertices_);
    coarsest = std::min<int>(coarsest, levels_.size() - 1);
    const int octaves = (coarsest - finest_) / kLevelsPerOctave;
    for (int level = finest_ + octaves * kLevelsPerOctave; level > finest_;
         level -= kLevelsPerOctave) {
      Match(level, kGuideSearch);
      // A few matches among many patches are more likely chance than a guide.
      if (std::ssize(matches_.observations) < std::max<int>(4, matches_.in_view * 0.15)) continue;
      ShiftOntoRays(model, matches_.observations, 0.7F * levels_[level].spacing * rays_per_unit_,
                    vertices_);
    }
    Match(finest_, kFinalSearch);
  }

  std::optional<Fit> Solve(bool audit) const {
    const Stopwatch stopwatch(context_.seconds.solve);
    const Problem& problem = context_.problem;
    if (problem.options.method == SolveMethod::kPaper) {
      return RefinePaper(problem, matches_.observations, vertices_);
    }
    ShapeFitter fitter(problem, matches_.observations, 1);
    fitter.Refine(vertices_);
    if (audit) {
      const Positions controls = problem.model.coarse.ControlsOf(vertices_);
      fitter.Search(controls.array().rowwise() / controls.row(2).array());
    }
    return fitter.Best();
  }

  std::optional<Sighted> Pass(int coarsest, bool audit) {
    Align(coarsest);
    if (std::ssize(matches_.observations) < kLeastPatches / 2) return std::nullopt;
    std::optional<Fit> fit = Solve(audit);
    if (!fit || !(fit->vertices.row(2).minCoeff() > 0)) return std::nullopt;
    moved_ = (fit->vertices - vertices_).norm() / std::sqrt(vertices_.cols());
    vertices_ = fit->vertices;
    fit->inliers = InliersOf(context_.parts.model, matches_.observations, *fit, kPatchGate);
    const float share = 1.0F * fit->inliers.size() / matches_.in_view;
    return Sighted{*std::move(fit), matches_.observations, share};
  }

  const FrameContext& context_;
  const std::vector<PatchLevel>& levels_;
  Positions vertices_;
  float rays_per_unit_ = 0;
  float pixels_per_unit_ = 0;
  int finest_ = 0;
  float moved_ = 0;
  DepthMap depths_;
  PatchMatches matches_;
};

}  // namespace

absl::StatusOr<Sighted> Follow(const FrameContext& context, Positions vertices, bool audit) {
  if (context.parts.patch_levels.empty()) {
    return absl::NotFoundError("the surface is too small in the template's image to be tracked");
  }
  if (!vertices.allFinite() || !(vertices.row(2).minCoeff() > 0)) {
    return absl::NotFoundError("the surface has left the space in front of the camera");
  }
  return Follower(context, std::move(vertices)).Run(audit);
}

}  // namespace lamina

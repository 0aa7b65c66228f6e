#include "lamina/core/calibrate/view.h"

#include "lamina/core/calibrate/lens.h"
#include "lamina/core/solve/solver.h"
#include "lamina/core/solve/thresholds.h"

namespace lamina {
namespace {

// On a template that is strained, each point of the picture is somewhere else.
void SlidePoints(const SurfaceModel& model, const Eigen::Vector2f& strain, View& view) {
  const FacetFinder finder(Mesh{model.rest.cast<double>(), model.faces});
  for (std::vector<Observation>* observations : {&view.points, &view.outline}) {
    for (Observation& observation : *observations) {
      const Eigen::Vector3f slide =
          model.axes * (SlidesAt(model.FlatPlaceOf(observation.point)) * strain);
      observation.point =
          finder.Find(PositionOf(observation, model, model.rest) + slide, observation.point.facet);
    }
  }
}

}  // namespace

Shutter View::ShutterOf(const SurfaceModel& model) const {
  return {model, CameraWith(first_camera, optics),
          optics.segment<2>(optic::kReadoutX) * (kReadoutUnit / interval), before};
}

std::vector<Observation> View::TrustedPoints() const {
  return of_patches ? points : Select(points, fit.inliers);
}

bool View::ChangeOptics(const Problem& problem, const Optics& to) {
  const Shutter old_shutter = ShutterOf(problem.model);
  const Positions frozen = fit.vertices;
  old_shutter.Thaw(points);
  old_shutter.Thaw(outline);
  old_shutter.Thaw(fit.vertices);
  // The frame before was read out in the same way, and is taken to have moved as fast.
  if (old_shutter.rolls()) before += fit.vertices - frozen;

  if (const Eigen::Vector2d strain = (to - optics).segment<2>(optic::kStretch); !strain.isZero(0)) {
    SlidePoints(problem.model, strain.cast<float>(), *this);
  }
  const LensChange lens(first_camera, optics, to);
  optics = to;
  lens.Apply(points);
  lens.Apply(outline);
  const float depth = fit.vertices.row(2).mean();
  lens.Apply(depth, fit.vertices);
  lens.Apply(depth, before);
  for (Fit::Rival& rival : fit.rivals) lens.Apply(depth, rival.vertices);

  const Shutter new_shutter = ShutterOf(problem.model);
  if (new_shutter.rolls()) {
    Positions ahead = fit.vertices;
    new_shutter.Thaw(ahead);
    before -= ahead - fit.vertices;
  }
  new_shutter.Freeze(points);
  new_shutter.Freeze(outline);
  new_shutter.Freeze(fit.vertices);

  const std::vector<Observation> trusted = TrustedPoints();
  absl::StatusOr<Fit> again =
      Solve(problem, {.evidence = {trusted, outline, shades},
                      .start = &fit.vertices,
                      .noise = of_patches ? std::nullopt : std::optional(fit.noise),
                      .level = fit.level});
  if (!again.ok()) return false;
  if (!of_patches) {
    again->inliers = InliersOf(problem.model, points, *again, thresholds::shape::kMatchGate);
  }
  again->tracked = fit.tracked;
  again->misfit = fit.misfit;
  again->rivals = std::move(fit.rivals);
  fit = *std::move(again);
  return CheckCoverage(problem, Select(points, fit.inliers)).ok();
}

}  // namespace lamina

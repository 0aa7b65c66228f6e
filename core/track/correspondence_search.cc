#include "lamina/core/track/correspondence_search.h"

#include "lamina/core/geometry/status.h"

namespace lamina {
namespace {

// A point of the clean mesh, or nothing for one that is off the surface.
using Located = absl::StatusOr<std::optional<SurfacePoint>>;

Located Locate(const TemplateParts& parts, const SurfacePoint& point) {
  // Wide enough for coordinates that were written with two decimals.
  constexpr double kTolerance = 0.02;
  const Mesh& mesh = parts.input;
  if (point.facet < 0 || point.facet >= std::ssize(mesh.faces)) {
    return InvalidArgument("facet ", point.facet, " is out of range: the mesh has ",
                           mesh.faces.size(), " faces, counted from 0");
  }
  const Eigen::Vector3d& weights = point.barycentric;
  if (!(std::abs(weights.sum() - 1) <= kTolerance && weights.minCoeff() >= -kTolerance)) {
    return InvalidArgument("the barycentric coordinates ", weights[0], ", ", weights[1], ", ",
                           weights[2], " must be finite, not negative, and add up to 1");
  }
  const SurfacePoint exact{point.facet, weights / weights.sum()};
  const std::optional<SurfacePoint> clean = parts.clean.PointFromInput(exact);
  return clean ? clean : parts.locator.Locate(PositionOf(exact, mesh.faces, mesh.vertices));
}

Located Locate(const TemplateParts& parts, const RestPoint& point) {
  if (!point.position.allFinite()) return InvalidArgument("the rest point is not finite");
  return parts.locator.Locate(point.position);
}

Located Locate(const TemplateParts& parts, const TemplatePixel& point) {
  if (!parts.appearance) {
    return InvalidArgument("it names a template pixel, but the template has no image");
  }
  if (!point.pixel.allFinite()) return InvalidArgument("the template pixel is not finite");
  const std::optional<SurfacePoint> input = parts.appearance->PointAtOriginal(point.pixel);
  return input ? parts.clean.PointFromInput(*input) : std::nullopt;
}

struct ObservedCorrespondences {
  std::vector<Observation> observations;
  std::vector<int> sources;  // For each observation, its correspondence.
  int off_surface = 0;       // Correspondences that name no point of the surface.
};

absl::StatusOr<ObservedCorrespondences> ObserveAll(
    const TemplateParts& parts, const Camera& camera,
    std::span<const Correspondence> correspondences) {
  ObservedCorrespondences result;
  result.observations.reserve(correspondences.size());
  result.sources.reserve(correspondences.size());
  for (int i = 0; i < std::ssize(correspondences); ++i) {
    const auto& [point, pixel] = correspondences[i];
    if (!pixel.allFinite())
      return InvalidArgument("correspondence ", i, ": the pixel is not finite");
    const Located located = std::visit([&](const auto& p) { return Locate(parts, p); }, point);
    if (!located.ok())
      return InvalidArgument("correspondence ", i, ": ", located.status().message());
    if (const std::optional<SurfacePoint>& on_surface = *located; !on_surface) {
      ++result.off_surface;
    } else if (const std::optional<Observation> observation =
                   Observe(parts.ModelPointOf(*on_surface), pixel, camera)) {
      result.observations.push_back(*observation);
      result.sources.push_back(i);
    }
  }
  return result;
}

}  // namespace

absl::StatusOr<Sighted> FindInCorrespondences(const TemplateParts& parts, const Camera& camera,
                                              const Shutter& shutter, const Problem& problem,
                                              std::span<const Correspondence> correspondences,
                                              SolveRequest request) {
  LAMINA_ASSIGN_OR_RETURN(ObservedCorrespondences observed,
                          ObserveAll(parts, camera, correspondences));
  if (shutter.rolls()) {
    std::vector<Observation> frozen = observed.observations;
    shutter.Freeze(frozen);
    request.evidence = {frozen};
    // After a jump the motion is unknown, and the shutter cannot be allowed for.
    if (absl::StatusOr<Fit> fit = Solve(problem, request); fit.ok() && fit->tracked) {
      return Sighted{.fit = *std::move(fit),
                     .observations = std::move(frozen),
                     .sources = std::move(observed.sources)};
    }
    request.previous = nullptr;
  }
  request.evidence = {observed.observations};
  absl::StatusOr<Fit> fit = Solve(problem, request);
  if (fit.ok()) {
    return Sighted{.fit = *std::move(fit),
                   .observations = std::move(observed.observations),
                   .sources = std::move(observed.sources)};
  }
  if (2 * observed.off_surface <= std::ssize(correspondences)) return fit.status();
  return absl::NotFoundError(absl::StrCat(
      fit.status().message(), "; ", observed.off_surface, " of ", correspondences.size(),
      " name a point off the template: are they in its unit and pose?"));
}

}  // namespace lamina

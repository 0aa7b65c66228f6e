#include "lamina/core/track/visibility.h"

#include <algorithm>
#include <cmath>

#include "lamina/core/align/depth_map.h"
#include "lamina/core/find/thresholds.h"

namespace lamina {

Eigen::VectorXf SeenVertices(const SurfaceModel& model, const Sighted& sighted) {
  using namespace thresholds::seen;
  Eigen::VectorXf seen = Eigen::VectorXf::Zero(model.rest.cols());
  const auto mark = [&](const Observation& observation) {
    for (const int vertex : model.faces[observation.point.facet]) seen[vertex] = 1;
  };
  for (const int i : sighted.fit.inliers) mark(sighted.observations[i]);
  const float reach =
      std::clamp<float>(kReach / std::sqrt(sighted.fit.inliers.size()), kLeastReach, kMostReach);
  // A facet's corners are already two thirds of an edge away.
  const int rings = std::lround(reach * std::sqrt(seen.size()) - 0.67F);
  for (int ring = 0; ring < rings; ++ring) {
    const Eigen::VectorXf before = seen;
    for (const auto& [a, b, c] : model.faces) {
      if (before[a] + before[b] + before[c] > 0) seen[a] = seen[b] = seen[c] = 1;
    }
  }
  for (const Observation& edge : sighted.outline.observations) {
    if (SquaredError(edge, PositionOf(edge, model, sighted.fit.vertices)) < kEdgeGate) mark(edge);
  }
  return seen;
}

Eigen::VectorXf HiddenVertices(const SurfaceModel& model, const Camera& camera,
                               const Sighted& sighted) {
  const Positions& vertices = sighted.fit.vertices;
  const Eigen::VectorXf facing =
      SmoothNormals(model.faces, vertices).cwiseProduct(vertices).colwise().sum();
  // The front is the side on which the inliers are.
  float front = 0;
  for (const int i : sighted.fit.inliers) {
    front += facing[model.faces[sighted.observations[i].point.facet][0]];
  }
  DepthMap depths;
  depths.Draw(model, vertices);
  const Eigen::Array2d size(camera.width, camera.height);
  Eigen::VectorXf hidden(vertices.cols());
  for (int i = 0; i < hidden.size(); ++i) {
    const Eigen::Array2d pixel = camera.Project(vertices.col(i).cast<double>()).array() + 0.5;
    const bool outside = camera.width != 0 && !(pixel >= 0 && pixel <= size).all();
    hidden[i] = outside || facing[i] * front < 0 || depths.Hides(vertices.col(i)) ? 1 : 0;
  }
  return hidden;
}

double AreaShareOf(const SurfaceModel& model, const Eigen::VectorXf& marks) {
  return std::min(1.0F, model.area_shares.dot(marks));
}

}  // namespace lamina

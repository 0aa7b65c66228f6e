#include "lamina/core/track/report.h"

#include <cmath>

#include "lamina/core/solve/uncertainty.h"
#include "lamina/core/track/visibility.h"

namespace lamina {
namespace {

double ReprojectionPx(const SurfaceModel& model, const Camera& camera, const Sighted& sighted) {
  double sum = 0;
  for (const int i : sighted.fit.inliers) {
    const Observation& observation = sighted.observations[i];
    const Eigen::Vector3f position = PositionOf(observation, model, sighted.fit.vertices);
    sum += (camera.Project(position.cast<double>()) -
            camera.PixelFromNormalized(observation.ray.cast<double>()))
               .squaredNorm();
  }
  return std::sqrt(sum / sighted.fit.inliers.size());
}

std::vector<int> InputContacts(const CleanMesh& clean, const std::vector<int>& contacts) {
  std::vector<int> input_contacts;
  for (int i = 0; i < clean.input_vertex_count() && !contacts.empty(); ++i) {
    const std::optional<int> vertex = clean.VertexFromInput(i);
    if (vertex && std::ranges::binary_search(contacts, *vertex)) input_contacts.push_back(i);
  }
  return input_contacts;
}

// By the clean mesh, so that the two sides of a seam agree, but on the side the input's faces say.
Points InputNormals(const TemplateParts& parts, const Points& vertices, const Points& input) {
  const Points normals = VertexNormals(parts.clean.mesh().faces, vertices);
  Points input_normals = Points::Zero(3, input.cols());
  for (int i = 0; i < input.cols(); ++i) {
    if (const auto vertex = parts.clean.VertexFromInput(i))
      input_normals.col(i) = normals.col(*vertex);
  }
  double agreement = 0;
  for (const Face& face : parts.input.faces) {
    agreement += AreaNormal(face, input).dot(input_normals.col(face[0]));
  }
  return agreement < 0 ? -input_normals : input_normals;
}

// A vertex that is in no face gets the largest of the others'.
Eigen::VectorXd InputUncertainty(const TemplateParts& parts, const Eigen::VectorXf& uncertainty) {
  Eigen::VectorXd input(parts.clean.input_vertex_count());
  const float largest = uncertainty.maxCoeff();
  for (int i = 0; i < input.size(); ++i) {
    const std::optional<int> vertex = parts.clean.VertexFromInput(i);
    input[i] = parts.model.unit * (vertex ? uncertainty[*vertex] : largest);
  }
  return input;
}

// A vertex that is in no face is guessed.
std::vector<Visibility> InputVisibility(const CleanMesh& clean, const Eigen::VectorXf& seen,
                                        const Eigen::VectorXf& hidden) {
  std::vector<Visibility> input(clean.input_vertex_count(), Visibility::kGuessed);
  for (int i = 0; i < std::ssize(input); ++i) {
    const std::optional<int> vertex = clean.VertexFromInput(i);
    if (vertex && hidden[*vertex] > 0.5F) input[i] = Visibility::kHidden;
    if (vertex && seen[*vertex] > 0.5F) input[i] = Visibility::kSeen;
  }
  return input;
}

}  // namespace

void Report(const TemplateParts& parts, const Calibrator& calibrator, const Problem& problem,
            const Sighted& sighted, Positions vertices, const OutputSelection& outputs,
            FrameResult& result) {
  constexpr float kDefaultContactDistance = 0.002F;
  const SurfaceModel& model = parts.model;
  const Camera& camera = calibrator.camera();
  const double asked = problem.options.contact_distance;
  vertices = model.embedding.Carry(std::move(vertices));
  const std::vector<int> contacts =
      ResolveContacts(problem.surroundings.barriers,
                      asked > 0 ? asked / model.unit : kDefaultContactDistance, vertices);
  const Points scaled = model.unit * vertices.cast<double>();

  result.status = sighted.fit.tracked ? FrameStatus::kTracked : FrameStatus::kDetected;
  result.vertices = parts.clean.InputVertices(scaled);
  result.contact_vertices = InputContacts(parts.clean, contacts);
  result.inlier_count = sighted.fit.inliers.size();
  result.reprojection_px = ReprojectionPx(model, camera, sighted);
  const Eigen::VectorXf seen = SeenVertices(model, sighted);
  result.seen_share = AreaShareOf(model, seen);
  result.depth_unknown = problem.options.material.stretchable && !problem.surroundings.trajectory;
  if (outputs.visibility) {
    result.visibility =
        InputVisibility(parts.clean, model.embedding.Interpolate(seen),
                        model.embedding.Interpolate(HiddenVertices(model, camera, sighted)));
  }
  if (outputs.normals) result.normals = InputNormals(parts, scaled, result.vertices);
  if (outputs.control_vertices) {
    result.control_vertices = result.vertices(Eigen::all, parts.input_controls);
  }
  if (outputs.uncertainty) {
    const Eigen::VectorXf of_shape =
        VertexUncertainty(problem,
                          {Select(sighted.observations, sighted.fit.inliers),
                           sighted.outline.observations, sighted.shading.shades},
                          sighted.fit);
    const float of_camera = calibrator.DepthDoubt() * sighted.fit.vertices.row(2).mean();
    result.uncertainty = InputUncertainty(
        parts,
        model.embedding.Interpolate((of_shape.array().square() + of_camera * of_camera).sqrt()));
  }
}

}  // namespace lamina

#include "lamina/client/cli/score/score.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "lamina/client/formats/mesh/mesh_file.h"
#include "lamina/client/formats/points/point_tables.h"
#include "lamina/client/formats/text/output_folder.h"

namespace lamina::cli {
namespace {

using formats::Path;

// The last number in a file's name.
std::optional<int> NumberInName(const Path& file) {
  constexpr const char* kDigits = "0123456789";
  std::string stem = file.stem().string();
  stem.erase(stem.find_last_of(kDigits) + 1);
  stem.erase(0, stem.find_last_not_of(kDigits) + 1);
  const std::optional<double> number = formats::ParseNumber(stem);
  return number ? formats::ToInteger(*number) : std::nullopt;
}

absl::StatusOr<std::map<int, Path>> ListResultMeshes(const Path& folder) {
  LAMINA_ASSIGN_OR_RETURN(const std::vector<Path> files, formats::ListFiles(folder));
  std::map<int, Path> meshes;
  for (const Path& file : files) {
    const int frame = NumberInName(file).value_or(0);
    if (file.filename() == formats::FrameFileName(frame, ".obj")) meshes[frame] = file;
  }
  if (meshes.empty()) return InvalidArgument(folder.string(), ": holds no mesh named NNNNNN.obj");
  return meshes;
}

absl::StatusOr<Points> ReadShapeOf(const Mesh& mesh, const Path& path) {
  LAMINA_ASSIGN_OR_RETURN(const formats::MeshFile file, formats::ReadMesh(path));
  if (file.mesh.vertices.cols() == mesh.vertices.cols()) return file.mesh.vertices;
  return InvalidArgument(path.string(), ": has ", file.mesh.vertices.cols(),
                         " vertices, but the results have ", mesh.vertices.cols());
}

absl::StatusOr<formats::Truth> ReadTruthMeshes(const Path& folder, const Mesh& mesh) {
  LAMINA_ASSIGN_OR_RETURN(const std::vector<Path> files, formats::ListFiles(folder));
  const std::vector<SurfacePoint> points = formats::VertexPoints(mesh);
  std::map<int, Path> chosen;
  formats::Truth truth;
  for (const Path& file : files) {
    const std::string extension = formats::Extension(file);
    const std::optional<int> frame = NumberInName(file);
    if (!frame || file.filename().string().starts_with('.')) continue;
    if (extension != ".obj" && extension != ".ply") continue;
    if (const auto [earlier, added] = chosen.emplace(*frame, file); !added) {
      if (earlier->second.stem() == file.stem()) continue;  // One mesh in both formats.
      return InvalidArgument(earlier->second.string(), " and ", file.string(), " both name frame ",
                             *frame);
    }
    LAMINA_ASSIGN_OR_RETURN(const Points vertices, ReadShapeOf(mesh, file));
    for (size_t i = 0; i < points.size(); ++i) {
      if (points[i].facet >= 0) truth[*frame].push_back({points[i], vertices.col(i)});
    }
  }
  return truth;
}

absl::StatusOr<formats::Truth> ReadTruth(const Path& path, const Mesh& mesh) {
  if (formats::IsFolder(path)) return ReadTruthMeshes(path, mesh);
  LAMINA_ASSIGN_OR_RETURN(const formats::Text text, formats::ReadText(path));
  return formats::ParseTruth(text, mesh);
}

// Appends the points' distances to `distances`.
FrameError MeasureFrame(const std::vector<Face>& faces, const Points& vertices,
                        const std::vector<formats::TruePoint>& truth,
                        std::vector<double>& distances) {
  Points estimate(3, truth.size());
  Points actual(3, truth.size());
  for (size_t i = 0; i < truth.size(); ++i) {
    estimate.col(i) = PositionOf(truth[i].point, faces, vertices);
    actual.col(i) = truth[i].position;
  }
  const Eigen::VectorXd errors = (estimate - actual).colwise().norm();
  distances.insert(distances.end(), errors.begin(), errors.end());
  const double scale = estimate.cwiseProduct(actual).sum() / estimate.squaredNorm();
  const double root_count = std::sqrt(truth.size());
  return {.rmse = errors.norm() / root_count,
          .median = Median({errors.begin(), errors.end()}),
          .max = errors.maxCoeff(),
          .scaled_rmse = (scale * estimate - actual).norm() / root_count};
}

}  // namespace

absl::StatusOr<Score> ScoreFolder(const std::string& result, const std::string& truth) {
  LAMINA_ASSIGN_OR_RETURN(const auto meshes, ListResultMeshes(result));
  LAMINA_ASSIGN_OR_RETURN(const formats::MeshFile first, formats::ReadMesh(meshes.begin()->second));
  LAMINA_ASSIGN_OR_RETURN(const formats::Truth frames, ReadTruth(truth, first.mesh));

  Score score;
  std::vector<double> distances;
  for (const auto& [frame, points] : frames) {
    score.frames.push_back({frame, std::nullopt});
    if (!meshes.contains(frame)) continue;
    LAMINA_ASSIGN_OR_RETURN(const Points vertices, ReadShapeOf(first.mesh, meshes.at(frame)));
    const FrameError error = MeasureFrame(first.mesh.faces, vertices, points, distances);
    score.frames.back().error = error;
    score.rmse += error.rmse;
    score.scaled_rmse += error.scaled_rmse;
    if (++score.found == 1 || error.rmse > score.worst_rmse) {
      score.worst_rmse = error.rmse;
      score.worst_frame = frame;
    }
  }
  if (score.found == 0) {
    return InvalidArgument("no frame has both a mesh in ", result, " and truth in ", truth);
  }
  score.rmse /= score.found;
  score.scaled_rmse /= score.found;
  score.median = Median(std::move(distances));
  score.without_truth = static_cast<int>(meshes.size()) - score.found;
  return score;
}

double Median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

}  // namespace lamina::cli

// Finds a flat sheet 500 mm before the camera: in this process, or on the server at argv[1].
#include <cmath>
#include <iostream>

#include "lamina/client/library/client.h"
#include "lamina/core/geometry/status.h"
#include "lamina/core/track/tracker.h"
#include "lamina/proto/convert/convert.h"

namespace {

using Matches = std::vector<lamina::Correspondence>;

constexpr double kDepth = 500;
const lamina::Camera kCamera = {.fx = 500, .fy = 500, .cx = 320, .cy = 240};

lamina::Mesh MakeSheet() {
  constexpr int kSide = 6;
  lamina::Mesh mesh = {lamina::Points(3, kSide * kSide), {}};
  for (int row = 0; row < kSide; ++row) {
    for (int column = 0; column < kSide; ++column) {
      const int i = row * kSide + column;
      mesh.vertices.col(i) << 40 * column - 100, 40 * row - 100, 0;
      if (row == 0 || column == 0) continue;
      mesh.faces.push_back({i - kSide - 1, i - 1, i});
      mesh.faces.push_back({i - kSide - 1, i, i - kSide});
    }
  }
  return mesh;
}

absl::StatusOr<lamina::Points> SolveHere(const lamina::Mesh& mesh, const Matches& matches) {
  LAMINA_ASSIGN_OR_RETURN(const auto surface, lamina::SurfaceTemplate::Create({mesh}));
  LAMINA_ASSIGN_OR_RETURN(const auto tracker, lamina::Tracker::Create(surface, kCamera));
  LAMINA_ASSIGN_OR_RETURN(const lamina::FrameResult result, tracker->Process(matches));
  if (result.status == lamina::FrameStatus::kNotFound) return absl::NotFoundError(result.reason);
  return result.vertices;
}

absl::StatusOr<lamina::Points> SolveOnServer(const char* address, const lamina::Mesh& mesh,
                                             const Matches& matches) {
  lamina::v1::CreateSessionRequest request;
  *request.mutable_surface()->mutable_mesh() = lamina::ToProto(mesh);
  *request.mutable_camera() = lamina::ToProto(kCamera);
  lamina::v1::Frame frame;
  LAMINA_ASSIGN_OR_RETURN(*frame.mutable_correspondences(), lamina::ToProto(matches));

  LAMINA_ASSIGN_OR_RETURN(const auto client, lamina::client::Client::Connect({.address = address}));
  LAMINA_ASSIGN_OR_RETURN(const auto session, client.CreateSession(request));
  LAMINA_ASSIGN_OR_RETURN(const lamina::v1::FrameResult result, session.Process(frame));
  if (!lamina::Found(result)) return absl::NotFoundError(result.reason());
  return lamina::UnpackPoints(result.vertices());
}

}  // namespace

int main(int argc, char** argv) {
  const lamina::Mesh mesh = MakeSheet();
  Matches matches;
  for (const Eigen::Vector3d point : mesh.vertices.colwise()) {
    matches.push_back(
        {lamina::RestPoint{point}, kCamera.Project(point + Eigen::Vector3d(0, 0, kDepth))});
  }
  const auto vertices = argc > 1 ? SolveOnServer(argv[1], mesh, matches) : SolveHere(mesh, matches);
  if (!vertices.ok()) {
    std::cerr << vertices.status() << "\n";
    return 1;
  }
  const double depth = vertices->row(2).mean();
  std::cout << "The sheet is " << depth << " mm away.\n";
  return std::abs(depth - kDepth) < 5 ? 0 : 1;
}

#include <absl/strings/str_format.h>

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "lamina/client/cli/draw/drawing.h"
#include "lamina/client/cli/draw/side_view.h"
#include "lamina/client/cli/input/surface_input.h"
#include "lamina/client/cli/shell/connection.h"
#include "lamina/client/cli/shell/console.h"
#include "lamina/client/cli/template/texture_check.h"
#include "lamina/client/formats/camera/camera_file.h"
#include "lamina/client/formats/image/image_file.h"
#include "lamina/client/formats/points/point_tables.h"
#include "lamina/core/geometry/weld.h"
#include "lamina/proto/convert/convert.h"

namespace lamina::cli {
namespace {

// Pieces and edges are those of the welded mesh, since STL and glTF repeat vertices.
absl::Status PrintMeshFacts(const Mesh& mesh) {
  const std::vector<SurfacePoint> points = formats::VertexPoints(mesh);
  LAMINA_ASSIGN_OR_RETURN(const DistinctFaces distinct, FindDistinctFaces(mesh));
  const Draft welded{{mesh.vertices, distinct.faces}, {}, {}, FindEdges(distinct.faces)};
  const std::vector<Edge>& edges = welded.edges;
  const auto count = [](const auto& items, const auto& test) {
    return std::count_if(items.begin(), items.end(), test);
  };
  const Eigen::Vector3d extent =
      mesh.vertices.rowwise().maxCoeff() - mesh.vertices.rowwise().minCoeff();
  Print(absl::StrFormat(
      "vertices  %d (%d unused)\n"
      "faces     %d (%d without area), in %d piece(s)\n"
      "edges     %d (%d on a border, %d non-manifold)\n"
      "size      %.4g x %.4g x %.4g, area %.4g, in the mesh's unit\n",
      points.size(), count(points, [](const SurfacePoint& point) { return point.facet < 0; }),
      mesh.faces.size(),
      count(mesh.faces,
            [&](const Face& face) { return AreaNormal(face, mesh.vertices).isZero(0); }),
      FindPieces(welded).shares.size(), edges.size(),
      count(edges, [](const Edge& edge) { return edge.facets.size() == 1; }),
      count(edges, [](const Edge& edge) { return edge.facets.size() > 2; }), extent.x(), extent.y(),
      extent.z(), SurfaceArea(mesh)));
  return absl::OkStatus();
}

// The server places the control vertices, so they are those that a run will report.
absl::StatusOr<v1::Session> DescribeSurface(const InspectArguments& arguments,
                                            const Surface& surface,
                                            v1::CreateSessionRequest request,
                                            const EmbeddedService& embedded) {
  LAMINA_RETURN_IF_ERROR(AddSurface(surface, false, request));
  // No frame is sent, so any camera will do.
  *request.mutable_camera() = ToProto(formats::CameraFromFocalLength(500, {640, 480}));
  LAMINA_ASSIGN_OR_RETURN(const client::Client client, Connect(arguments.connection, embedded));
  LAMINA_ASSIGN_OR_RETURN(const client::Session session, client.CreateSession(request));
  return session.info();
}

cv::Mat3b DrawOnTexture(const Surface& surface, const cv::Mat& texture, const TextureCheck& check,
                        const std::vector<int>& controls) {
  cv::Mat3b panel = ScaleToPanel(texture);
  cv::Mat1b blank;
  cv::resize(check.blank, blank, panel.size());
  for (int y = 0; y < panel.rows; ++y) {
    for (int x = 0; x < panel.cols; ++x) {
      if (blank(y, x) > 127)
        Blend(panel(y, x), (x + y) % 12 < 6 ? colour::kAlert : colour::kText, 0.7F);
    }
  }
  const Mesh flat = MeshInImage(surface.corner_uvs, panel.size());
  DrawWireframe(Raster(panel.size(), flat.faces, flat.vertices), panel);
  for (Eigen::Index corner = 0; corner < flat.vertices.cols(); ++corner) {
    const int vertex = surface.mesh.faces[corner / 3][corner % 3];
    if (std::find(controls.begin(), controls.end(), vertex) != controls.end()) {
      DrawDot(flat.vertices.col(corner).head<2>(), colour::kMark, 4.5, panel);
    }
  }
  return panel;
}

// Turned so that the side with the most area in view faces a camera that looks along +z.
Points FacingTheCamera(const Surface& surface) {
  const Mesh& mesh = surface.mesh;
  if (surface.photo) return surface.photo->camera_from_template * mesh.vertices;
  Eigen::Vector3d normal = Eigen::Vector3d::Zero();
  for (const Face& face : mesh.faces) normal += AreaNormal(face, mesh.vertices);
  if (normal.norm() < 0.1 * SurfaceArea(mesh)) return mesh.vertices;  // Closed.
  Eigen::Matrix3d axes;
  axes.row(2) = -normal.normalized();
  const Eigen::Vector3d right = Eigen::Vector3d::Unit(std::abs(axes(2, 0)) < 0.9 ? 0 : 1);
  axes.row(1) = axes.row(2).cross(right.transpose()).normalized();
  axes.row(0) = axes.row(1).cross(axes.row(2));
  return axes * mesh.vertices;
}

}  // namespace

absl::Status Inspect(const InspectArguments& arguments, const EmbeddedService& embedded) {
  LAMINA_ASSIGN_OR_RETURN(const Surface surface, LoadSurface(arguments.surface, std::nullopt));
  LAMINA_RETURN_IF_ERROR(formats::InFile(arguments.surface.mesh, PrintMeshFacts(surface.mesh)));
  LAMINA_ASSIGN_OR_RETURN(const v1::CreateSessionRequest options, LoadOptions(arguments.surface));
  LAMINA_ASSIGN_OR_RETURN(const v1::Session session,
                          DescribeSurface(arguments, surface, options, embedded));
  const v1::ModelOptions& model = options.surface().model();
  NoteIfCoarse(surface.mesh, model);
  const std::vector<int> controls(session.control_vertices().begin(),
                                  session.control_vertices().end());
  Print(absl::StrFormat(
      "model     %s, %d control vertices%s\n", session.planar() ? "planar" : "non-planar",
      controls.size(),
      SetsControlVertices(model) ? "" : " (only a sample: the solver makes its own meshes)"));

  cv::Mat3b flat(kPanelHeight, 0);
  if (surface.image) {
    LAMINA_ASSIGN_OR_RETURN(const cv::Mat texture, formats::PixelsOf(*surface.image));
    const TextureCheck check = CheckTexture(texture, surface.corner_uvs);
    Print(absl::StrFormat("texture   %dx%d; %.0f%% of the surface has detail to follow\n",
                          texture.cols, texture.rows, 100 * check.detailed_share));
    WarnOfWeakTexture(check);
    flat = DrawOnTexture(surface, texture, check, controls);
  } else {
    Print("texture   none, so only --matches will work\n");
    Tell("note", surface.missing_image);
  }
  const SideView side(surface.mesh, {});
  const cv::Mat picture =
      ComposePicture(flat, "striped: too little detail",
                     side.Draw(FacingTheCamera(surface), controls, colour::kMark),
                     absl::StrCat("dots: ", controls.size(), " control vertices"));
  LAMINA_RETURN_IF_ERROR(formats::WriteImage(arguments.picture, picture));
  Print("picture   " + arguments.picture + "\n");
  return absl::OkStatus();
}

}  // namespace lamina::cli

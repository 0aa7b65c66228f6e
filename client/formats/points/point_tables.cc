#include "lamina/client/formats/points/point_tables.h"

#include "lamina/client/formats/text/table.h"

namespace lamina::formats {
namespace {

// From the columns facet,b0,b1,b2, which begin at `column`.
absl::StatusOr<SurfacePoint> SurfacePointCells(const Text& text, const Table& table, size_t row,
                                               size_t column, const Mesh& mesh) {
  SurfacePoint point;
  const int last_facet = static_cast<int>(mesh.faces.size()) - 1;
  LAMINA_ASSIGN_OR_RETURN(point.facet, IndexCell(text, table, row, column, "facet", last_facet));
  point.barycentric = Eigen::Vector3d(table.row(row) + column + 1);
  const double sum = point.barycentric.sum();
  constexpr double kRounding = 0.02;  // Three weights printed with two decimals.
  if (!(std::abs(sum - 1) <= kRounding)) {
    return text.Error(table.lines[row], "b0, b1 and b2 must add up to 1, not ", sum);
  }
  point.barycentric /= sum;
  return point;
}

}  // namespace

absl::StatusOr<Matches> ParseMatches(const Text& text, const Mesh& mesh) {
  enum Layout { kRestPoint, kFacet, kTemplatePixel };
  LAMINA_ASSIGN_OR_RETURN(const Table table,
                          ParseTable(text, {{"frame", "u", "v", "x", "y", "z"},
                                            {"frame", "u", "v", "facet", "b0", "b1", "b2"},
                                            {"frame", "u", "v", "template_u", "template_v"}}));
  Matches matches;
  for (size_t row = 0; row < table.size(); ++row) {
    LAMINA_ASSIGN_OR_RETURN(const int frame,
                            IndexCell(text, table, row, 0, "frame", kLastFrameNumber));
    const double* cells = table.row(row);
    Correspondence& match = matches[frame].emplace_back();
    match.pixel = Eigen::Vector2d(cells + 1);
    if (table.layout == kRestPoint) {
      match.point = RestPoint{Eigen::Vector3d(cells + 3)};
    } else if (table.layout == kTemplatePixel) {
      match.point = TemplatePixel{Eigen::Vector2d(cells + 3)};
    } else {
      LAMINA_ASSIGN_OR_RETURN(match.point, SurfacePointCells(text, table, row, 3, mesh));
    }
  }
  return matches;
}

absl::StatusOr<Truth> ParseTruth(const Text& text, const Mesh& mesh) {
  enum Layout { kFacet, kVertex };
  LAMINA_ASSIGN_OR_RETURN(const Table table,
                          ParseTable(text, {{"frame", "x", "y", "z", "facet", "b0", "b1", "b2"},
                                            {"frame", "x", "y", "z", "vertex"}}));
  const std::vector<SurfacePoint> vertices = VertexPoints(mesh);
  const int last_vertex = static_cast<int>(vertices.size()) - 1;
  Truth truth;
  for (size_t row = 0; row < table.size(); ++row) {
    LAMINA_ASSIGN_OR_RETURN(const int frame,
                            IndexCell(text, table, row, 0, "frame", kLastFrameNumber));
    SurfacePoint point;
    if (table.layout == kFacet) {
      LAMINA_ASSIGN_OR_RETURN(point, SurfacePointCells(text, table, row, 4, mesh));
    } else {
      LAMINA_ASSIGN_OR_RETURN(const int vertex,
                              IndexCell(text, table, row, 4, "vertex", last_vertex));
      point = vertices[vertex];
    }
    if (point.facet >= 0) truth[frame].push_back({point, Eigen::Vector3d(table.row(row) + 1)});
  }
  return truth;
}

std::vector<SurfacePoint> VertexPoints(const Mesh& mesh) {
  std::vector<SurfacePoint> points(mesh.vertices.cols(), SurfacePoint{.facet = -1});
  for (size_t facet = 0; facet < mesh.faces.size(); ++facet) {
    for (int k = 0; k < 3; ++k) {
      points[mesh.faces[facet][k]] = {static_cast<int>(facet), Eigen::Vector3d::Unit(k)};
    }
  }
  return points;
}

}  // namespace lamina::formats

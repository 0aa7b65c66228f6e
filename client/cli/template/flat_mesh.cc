#include "lamina/client/cli/template/flat_mesh.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <opencv2/imgproc.hpp>

#include "lamina/client/cli/mesh/repair.h"
#include "lamina/core/geometry/status.h"

namespace lamina::cli {
namespace {

// The side of an equilateral triangle, if `count` vertices fill this area and line its border.
double VertexSpacing(double area, double border, int count) {
  const double cells = area / (std::sqrt(3.0) / 2);
  return (border / 2 + std::sqrt(border * border / 4 + 4 * count * cells)) / (2 * count);
}

// The outline's corners, and points between them no more than `spacing` apart.
void AddBorderPoints(const std::vector<cv::Point>& contour, double spacing,
                     std::vector<cv::Point2f>& points) {
  std::vector<cv::Point> corners;
  cv::approxPolyDP(contour, corners, std::max(1.0, spacing / 20), true);
  for (size_t i = 0; i < corners.size(); ++i) {
    const cv::Point2f from = corners[i];
    const cv::Point2f step = corners[(i + 1) % corners.size()] - corners[i];
    const int pieces = std::max(1, cvCeil(cv::norm(step) / spacing - 0.2));
    for (int k = 0; k < pieces; ++k) {
      const cv::Point2f point = from + step * k / pieces;
      const auto crowds = [&](const cv::Point2f& other) {
        return cv::norm(other - point) < spacing / 5;
      };
      if (std::none_of(points.begin(), points.end(), crowds)) points.push_back(point);
    }
  }
}

// A triangular lattice that keeps clear of the border.
void AddInnerPoints(const cv::Mat1b& region, double spacing, std::vector<cv::Point2f>& points) {
  cv::Mat1f clearance;
  cv::distanceTransform(region, clearance, cv::DIST_L2, cv::DIST_MASK_PRECISE);
  const double row_height = spacing * std::sqrt(3.0) / 2;
  for (int row = 0; row * row_height < region.rows; ++row) {
    for (int column = 0; (column + 0.5) * spacing < region.cols; ++column) {
      const cv::Point2d point((column + 0.5 * (row % 2)) * spacing, row * row_height);
      if (clearance(cvFloor(point.y), cvFloor(point.x)) > 0.55 * spacing)
        points.emplace_back(point);
    }
  }
}

// The Delaunay triangles that lie in the region, with only the vertices that they use.
Mesh TrianglesWithin(const cv::Mat1b& region, const std::vector<cv::Point2f>& points) {
  // Subdiv2D loses triangles on the hull if its own outer vertices are near.
  const int margin = 10 * std::max(region.cols, region.rows);
  cv::Subdiv2D delaunay(cv::Rect(-margin, -margin, 2 * margin, 2 * margin));
  delaunay.insert(points);
  std::vector<cv::Vec6f> triangles;
  delaunay.getTriangleList(triangles);

  std::map<std::pair<float, float>, int> numbers;
  Mesh mesh;
  for (const cv::Vec6f& t : triangles) {
    std::array<cv::Point2f, 3> corners = {{{t[0], t[1]}, {t[2], t[3]}, {t[4], t[5]}}};
    const cv::Point middle = (corners[0] + corners[1] + corners[2]) / 3;
    const double twice_area = (corners[1] - corners[0]).cross(corners[2] - corners[0]);
    const double longest =
        std::max({cv::norm(corners[1] - corners[0]), cv::norm(corners[2] - corners[1]),
                  cv::norm(corners[0] - corners[2])});
    const bool sliver = std::abs(twice_area) < 0.06 * longest * longest;
    if (sliver || !cv::Rect({}, region.size()).contains(middle) || region(middle) == 0) continue;
    if (twice_area > 0) std::swap(corners[1], corners[2]);
    Face& face = mesh.faces.emplace_back();
    for (int k = 0; k < 3; ++k) {
      face[k] = numbers.try_emplace({corners[k].x, corners[k].y}, numbers.size()).first->second;
    }
  }
  mesh.vertices.resize(3, numbers.size());
  for (const auto& [point, number] : numbers)
    mesh.vertices.col(number) << point.first, point.second, 0;
  return mesh;
}

// Without collapsed faces, and without the vertices that no other face uses.
Mesh WithoutLeftovers(const Mesh& mesh) {
  Mesh kept{Points(3, mesh.vertices.cols()), mesh.faces};
  std::erase_if(kept.faces, [](const Face& face) { return face[0] == face[1]; });
  std::map<int, int> numbers;
  for (Face& face : kept.faces) {
    for (int& vertex : face) {
      const int number = numbers.try_emplace(vertex, numbers.size()).first->second;
      kept.vertices.col(number) = mesh.vertices.col(std::exchange(vertex, number));
    }
  }
  kept.vertices.conservativeResize(3, std::ssize(numbers));
  return kept;
}

}  // namespace

Mesh MeshRectangle(const Eigen::Vector2d& size, int vertex_count) {
  const int columns = std::clamp(cvRound(std::sqrt(vertex_count * size.x() / size.y())), 3,
                                 std::max(3, vertex_count / 3));
  const int rows = std::max(3, cvRound(1.0 * vertex_count / columns));
  Mesh mesh{Points(3, rows * columns), {}};
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      const int at = row * columns + column;
      mesh.vertices.col(at) << size.x() * column / (columns - 1), size.y() * row / (rows - 1), 0;
      if (row == 0 || column == 0) continue;
      const int above = at - columns;
      // Alternating diagonals favour no direction of bending.
      if ((row + column) % 2 == 0) {
        mesh.faces.insert(mesh.faces.end(), {{above - 1, at - 1, at}, {above - 1, at, above}});
      } else {
        mesh.faces.insert(mesh.faces.end(), {{above - 1, at - 1, above}, {above, at - 1, at}});
      }
    }
  }
  return mesh;
}

absl::StatusOr<Mesh> MeshOutline(const cv::Mat1b& mask, const Eigen::Vector2d& size,
                                 int vertex_count) {
  // The work is done on square pixels, with an empty frame so that every outline is closed.
  const Eigen::Vector2d pixels = (size * 2000 / size.maxCoeff()).array().ceil();
  cv::Mat1b region;
  cv::resize(mask != 0, region, cv::Size(cvRound(pixels.x()), cvRound(pixels.y())));
  cv::copyMakeBorder(region > 127, region, 1, 1, 1, 1, cv::BORDER_CONSTANT);

  const double area = cv::countNonZero(region);
  std::vector<std::vector<cv::Point>> contours;
  cv::findContours(region, contours, cv::RETR_LIST, cv::CHAIN_APPROX_NONE);
  std::erase_if(contours, [&](const std::vector<cv::Point>& contour) {
    return cv::contourArea(contour) < area / vertex_count / 2;
  });
  if (contours.empty()) return InvalidArgument("the mask marks no surface; that must be white");
  region = 0;
  cv::drawContours(region, contours, -1, 255, cv::FILLED);

  double border = 0;
  for (const std::vector<cv::Point>& contour : contours) border += cv::arcLength(contour, true);
  const double spacing = std::max(3.0, VertexSpacing(area, border, vertex_count));
  std::vector<cv::Point2f> points;
  for (const std::vector<cv::Point>& contour : contours) AddBorderPoints(contour, spacing, points);
  AddInnerPoints(region, spacing, points);

  Mesh mesh = TrianglesWithin(region, points);
  if (mesh.faces.empty()) return InvalidArgument("the mask is too thin; ask for more --vertices");
  mesh.vertices.topRows<2>() =
      size.cwiseQuotient(pixels).asDiagonal() * (mesh.vertices.topRows<2>().array() - 0.5).matrix();
  const absl::StatusOr<RepairedMesh> repaired = RepairMesh(mesh, {});
  if (!repaired.ok()) {
    return InvalidArgument(
        "the mask is in several large pieces, but a template is one; make one of ",
        "each, or if thin parts join them, ask for more --vertices");
  }
  return repaired->notices.empty() ? mesh : WithoutLeftovers(repaired->mesh);
}

}  // namespace lamina::cli

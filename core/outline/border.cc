#include "lamina/core/outline/border.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

namespace lamina {
namespace {

// Any more would be the rims of a net's holes.
constexpr size_t kMostBorderPoints = 600;

// The changes of a face's barycentric coordinates that move a point by `direction`.
Eigen::Vector3d BarycentricStep(const Eigen::Matrix3d& corners, const Eigen::Vector3d& direction) {
  const Eigen::Matrix<double, 3, 2> sides = corners.rightCols<2>().colwise() - corners.col(0);
  const Eigen::Vector2d step =
      (sides.transpose() * sides).inverse() * sides.transpose() * direction;
  return {-step.sum(), step.x(), step.y()};
}

float BrightGrey(const Appearance& appearance) {
  std::vector<uint8_t> greys;
  for (int y = 0; y < appearance.image().rows; y += 4) {
    for (int x = 0; x < appearance.image().cols; x += 4) {
      if (appearance.mask()(y, x) != 0) greys.push_back(appearance.image()(y, x));
    }
  }
  if (greys.empty()) return 0;
  const auto bright = greys.begin() + std::ssize(greys) * 19 / 20;
  std::nth_element(greys.begin(), bright, greys.end());
  return *bright;
}

class BorderSampler {
 public:
  BorderSampler(const Mesh& input, const CleanMesh& clean, const SurfaceModel& model,
                const Appearance& appearance)
      : input_(input), clean_(clean), model_(model), appearance_(appearance) {}

  // Takes the points of the side opposite `corner` that are not too near an earlier one.
  void AddSide(int facet, int corner, std::vector<BorderPoint>& points) {
    const Eigen::Matrix3d corners = input_.vertices(Eigen::all, input_.faces[facet]) / model_.unit;
    const int from = (corner + 1) % 3;
    const int to = (corner + 2) % 3;
    const int count = std::ceil(8 * (corners.col(to) - corners.col(from)).norm() / kOutlineSpacing);
    for (int i = 0; i < count && points.size() < kMostBorderPoints; ++i) {
      SurfacePoint point{facet, Eigen::Vector3d::Zero()};
      point.barycentric[to] = (i + 0.5) / count;
      point.barycentric[from] = 1 - point.barycentric[to];
      const Eigen::Vector3d position = corners * point.barycentric;
      const auto is_near = [&](const Eigen::Vector3d& other) {
        return (other - position).squaredNorm() < kOutlineSpacing * kOutlineSpacing;
      };
      if (std::any_of(taken_.rbegin(), taken_.rend(), is_near)) continue;
      taken_.push_back(position);
      if (const auto described = Describe(point, corners, corner)) points.push_back(*described);
    }
  }

 private:
  std::optional<BorderPoint> Describe(const SurfacePoint& point, const Eigen::Matrix3d& corners,
                                      int corner) const {
    constexpr std::array<double, 3> kDepths = {0.005, 0.01, 0.016};
    const std::optional<SurfacePoint> on_clean = clean_.PointFromInput(point);
    if (!on_clean) return std::nullopt;
    Eigen::Vector3d along =
        (corners.col((corner + 2) % 3) - corners.col((corner + 1) % 3)).normalized();
    const Eigen::Vector3d inward =
        AreaNormal(input_.faces[point.facet], input_.vertices).cross(along).normalized();
    along *= appearance_.FrontSign(point.facet);

    Eigen::Array<float, 3, 3> greys;
    for (int i = 0; i < greys.size(); ++i) {
      const int side = i / 3 - 1;
      const Eigen::Vector3d offset = kDepths[i % 3] * inward + side * kDepths[0] * along;
      const std::optional<Eigen::Vector2d> pixel =
          appearance_.PixelOf({point.facet, point.barycentric + BarycentricStep(corners, offset)});
      if (!pixel) return std::nullopt;
      const cv::Mat1b& image = appearance_.image();
      greys(i) = image(std::clamp(cvRound(pixel->y()), 0, image.rows - 1),
                       std::clamp(cvRound(pixel->x()), 0, image.cols - 1));
    }
    const MeshPoint on_model = model_.PointOf(*on_clean, clean_.mesh());
    const Eigen::Matrix3d rest =
        model_.rest(Eigen::all, model_.faces[on_model.facet]).cast<double>();
    return BorderPoint{on_model, BarycentricStep(rest, along).cast<float>(),
                       BarycentricStep(rest, inward).cast<float>(), greys.mean(),
                       std::sqrt((greys - greys.mean()).square().mean())};
  }

  const Mesh& input_;
  const CleanMesh& clean_;
  const SurfaceModel& model_;
  const Appearance& appearance_;
  std::vector<Eigen::Vector3d> taken_;
};

}  // namespace

Border FindBorder(const Mesh& input, const CleanMesh& clean, const SurfaceModel& model,
                  const Appearance& appearance) {
  std::vector<std::array<int, 2>> border_edges;  // Sorted, as FindEdges gives them.
  for (const Edge& edge : FindEdges(clean.mesh().faces)) {
    if (edge.facets.size() == 1) border_edges.push_back(edge.vertices);
  }
  Border border{{}, BrightGrey(appearance)};
  BorderSampler sampler(input, clean, model, appearance);
  for (int facet = 0; facet < std::ssize(input.faces); ++facet) {
    for (int corner = 0; corner < 3 && appearance.Shows(facet); ++corner) {
      const int from = clean.VertexFromInput(input.faces[facet][(corner + 1) % 3]).value_or(-1);
      const int to = clean.VertexFromInput(input.faces[facet][(corner + 2) % 3]).value_or(-1);
      if (std::ranges::binary_search(border_edges,
                                     std::array{std::min(from, to), std::max(from, to)})) {
        sampler.AddSide(facet, corner, border.points);
      }
    }
  }
  return border;
}

}  // namespace lamina

#include "lamina/core/synth/shapes.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <map>
#include <numbers>
#include <vector>

#include "lamina/core/synth/random.h"

namespace lamina::synth {
namespace {

using std::numbers::pi;

// A surface over (a, b) in [-0.5, 0.5]², with b pointing down the texture.
struct Patch {
  double width = 297;
  double height = 210;
  int default_vertex_count = 99;
  std::function<Eigen::Vector3d(double a, double b)> position = {};  // Empty for a flat one.
  bool irregular = false;
  bool holes = false;
};

bool InHole(const Eigen::Vector2d& point) {
  return (point - Eigen::Vector2d(-0.2, -0.1)).norm() < 0.13 ||
         (point - Eigen::Vector2d(0.22, 0.12)).cwiseAbs().maxCoeff() < 0.1;
}

// Collects faces, and numbers only the vertices that they use, in the order of their keys.
class ShapeBuilder {
 public:
  void AddCorner(int key, const Eigen::Vector3d& position, const Eigen::Vector2d& uv) {
    positions_[key] = position;
    corners_.emplace_back(key, uv);
  }

  Shape Build() const {
    Shape shape;
    shape.mesh.vertices.resize(3, std::ssize(positions_));
    std::map<int, int> index_of;
    for (const auto& [key, position] : positions_) {
      const int index = static_cast<int>(index_of.size());
      index_of[key] = index;
      shape.mesh.vertices.col(index) = position;
    }
    shape.mesh.faces.resize(corners_.size() / 3);
    shape.corner_uvs.resize(2, std::ssize(corners_));
    for (int corner = 0; corner < std::ssize(corners_); ++corner) {
      shape.mesh.faces[corner / 3][corner % 3] = index_of[corners_[corner].first];
      shape.corner_uvs.col(corner) = corners_[corner].second;
    }
    return shape;
  }

 private:
  std::map<int, Eigen::Vector3d> positions_;
  std::vector<std::pair<int, Eigen::Vector2d>> corners_;
};

Shape Triangulate(const Patch& patch, int vertex_count, Random& random) {
  if (vertex_count <= 0) vertex_count = patch.default_vertex_count;
  const double aspect = patch.width / patch.height;
  const int rows = std::max(2, static_cast<int>(std::ceil(std::sqrt(vertex_count / aspect))));
  const int columns = std::max(2, (vertex_count + rows / 2) / rows);

  std::vector<Eigen::Vector2d> grid;
  const auto place = [&](int index, int count) {
    const bool moves = patch.irregular && index > 0 && index + 1 < count;
    return (index + (moves ? random.Uniform(-0.24, 0.24) : 0)) / (count - 1) - 0.5;
  };
  for (int node = 0; node < rows * columns; ++node) {
    const double a = place(node % columns, columns);
    grid.emplace_back(a, place(node / columns, rows));
  }

  ShapeBuilder builder;
  for (int node = 0; node < (rows - 1) * columns; ++node) {
    const int right = node + 1;
    const int below = node + columns;
    const int across = below + 1;
    if (right % columns == 0 || (patch.holes && InHole((grid[node] + grid[across]) / 2))) continue;
    const bool flip = patch.irregular && random.Index(2) == 1;
    for (const int corner : flip ? std::array{node, below, across, node, across, right}
                                 : std::array{node, below, right, right, below, across}) {
      const double a = grid[corner].x();
      const double b = grid[corner].y();
      const Eigen::Vector3d flat(a * patch.width, b * patch.height, 0);
      builder.AddCorner(corner, patch.position ? patch.position(a, b) : flat, {a + 0.5, 0.5 - b});
    }
  }
  Shape shape = builder.Build();
  Points& vertices = shape.mesh.vertices;
  vertices.row(2).array() -= vertices.row(2).mean();
  shape.texture_aspect = aspect;
  return shape;
}

// A subdivided octahedron. Its unfolding is the texture, with the front half in the middle.
Shape MakeSphere(int vertex_count) {
  const int steps = vertex_count <= 0
                        ? 8
                        : std::max(1, static_cast<int>(std::lround(std::sqrt(vertex_count / 4.0))));
  ShapeBuilder builder;
  for (int octant = 0; octant < 8; ++octant) {
    const Eigen::Array3i sign(octant & 1 ? -1 : 1, octant & 2 ? -1 : 1, octant & 4 ? -1 : 1);
    const auto add_corner = [&](int i, int j) {
      const Eigen::Array3i node = sign * Eigen::Array3i(i, j, steps - i - j);
      const Eigen::Vector3d direction = (node.cast<double>() * (pi / 2 / steps)).sin();
      const Eigen::Array2i unfolded =
          sign.head<2>() *
          (sign.z() < 0 ? Eigen::Array2i(i, j) : Eigen::Array2i(steps - j, steps - i));
      const int side = 2 * steps + 1;
      builder.AddCorner((node.z() * side + node.y()) * side + node.x(),
                        direction.normalized() * (kBallDiameter / 2),
                        {0.5 + 0.5 * unfolded.x() / steps, 0.5 - 0.5 * unfolded.y() / steps});
    };
    const int turn = sign.prod() > 0 ? 1 : 0;
    for (int i = 0; i < steps; ++i) {
      for (int j = 0; i + j < steps; ++j) {
        add_corner(i, j);
        add_corner(i + turn, j + 1 - turn);
        add_corner(i + 1 - turn, j + turn);
        if (i + j + 1 == steps) continue;
        add_corner(i + 1, j + 1);
        add_corner(i + 1 - turn, j + turn);
        add_corner(i + turn, j + 1 - turn);
      }
    }
  }
  Shape shape = builder.Build();
  shape.closed = true;
  return shape;
}

Eigen::Vector3d DomeAt(double a, double b) {
  return {300 * a, 250 * b, -65 * std::cos(0.9 * pi * a) * std::cos(0.9 * pi * b)};
}

Eigen::Vector3d HalfCylinderAt(double a, double b) {
  return {90 * std::sin(pi * a), 220 * b, -90 * std::cos(pi * a)};
}

Eigen::Vector3d SailAt(double a, double b) {
  const double chord = 210 + 150 * b;
  const double camber = 0.2 * chord * std::cos(pi * a) * (1 - b * b);
  return {chord * a + 35 * b, 300 * b, 0.5 * chord * a * b - camber};
}

// Folds that hang roughly downwards and meander.
Patch ClothPatch(Random& random) {
  const std::array phase = {random.Angle(), random.Angle(), random.Angle(), random.Angle()};
  return {400, 300, 1000, [phase](double a, double b) {
            const double height =
                10 * std::sin(17 * a + 3 * b + 1.2 * std::sin(5 * b + phase[0]) + phase[1]) +
                4 * std::sin(29 * a - 11 * b + phase[2]) + 6 * std::sin(4 * a + 9 * b + phase[3]);
            return Eigen::Vector3d(400 * a, 300 * b, height);
          }};
}

}  // namespace

Shape MakeShape(ShapeKind kind, int vertex_count, uint64_t seed) {
  Random random(seed, 'S');
  const auto mesh = [&](const Patch& patch) { return Triangulate(patch, vertex_count, random); };
  switch (kind) {
    case ShapeKind::kSheet:
      break;
    case ShapeKind::kIrregularSheet:
      return mesh({.irregular = true});
    case ShapeKind::kSheetWithHoles:
      return mesh({.default_vertex_count = 204, .holes = true});
    case ShapeKind::kDome:
      return mesh({300, 250, 270, DomeAt});
    case ShapeKind::kHalfCylinder:
      return mesh({90 * pi, 220, 208, HalfCylinderAt});
    case ShapeKind::kSail:
      return mesh({225, 300, 204, SailAt});
    case ShapeKind::kSphere:
      return MakeSphere(vertex_count);
    case ShapeKind::kCloth:
      return mesh(ClothPatch(random));
  }
  return mesh({});
}

}  // namespace lamina::synth

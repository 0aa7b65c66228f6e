// Awkward meshes for the tests of this folder.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <functional>
#include <numbers>

#include "lamina/core/geometry/clean_mesh.h"
#include "lamina/core/geometry/mesh.h"
#include "lamina/core/synth/random.h"

namespace lamina::test_meshes {

using Placement = std::function<Eigen::Vector3d(double a, double b)>;
using CellFilter = std::function<bool(int column, int row)>;

// Cells over (a, b) in [0, 1]², without those that `cut` names. Vertices in one place are welded.
inline Mesh Grid(int columns, int rows, const Placement& place, const CellFilter& cut = {}) {
  Mesh mesh{Points(3, (columns + 1) * (rows + 1)), {}};
  for (int node = 0; node < mesh.vertices.cols(); ++node) {
    const int column = node % (columns + 1);
    const int row = node / (columns + 1);
    mesh.vertices.col(node) = place(1.0 * column / columns, 1.0 * row / rows);
    if (column == columns || row == rows || (cut && cut(column, row))) continue;
    mesh.faces.push_back({node, node + 1, node + columns + 2});
    mesh.faces.push_back({node, node + columns + 2, node + columns + 1});
  }
  return CleanMesh::Create(mesh).value().mesh();
}

inline Placement Flat(double width, double height) {
  return [=](double a, double b) { return Eigen::Vector3d(width * a, height * b, 0); };
}

// A bulging unit square with noise of 0.3 edges, whose outermost cells are missing at random.
inline Mesh Scan(int cells) {
  synth::Random random(1);
  std::vector<int> depths(cells);
  for (int& depth : depths) depth = random.Index(3);
  return Grid(
      cells, cells,
      [&](double a, double b) {
        const auto noise = [&](double edges) { return edges * random.Normal() / cells; };
        return Eigen::Vector3d{a + noise(0.1), b + noise(0.1),
                               0.2 * std::sin(3 * a) * std::sin(3 * b) + noise(0.3)};
      },
      [&](int column, int row) { return row < depths[column] || row >= cells - depths[column]; });
}

// A 2 by 1 sheet folded at x = 0 into layers at z = ±radius that reach to about x = 1.
inline Mesh Hairpin(int columns, int rows, double radius) {
  return Grid(columns, rows, [=](double a, double b) {
    const double along = 2 * a - 1;
    const double angle = std::min(std::abs(along) / radius, std::numbers::pi / 2);
    return Eigen::Vector3d(std::abs(along) - radius * (angle + std::cos(angle)), b,
                           std::copysign(radius * std::sin(angle), along));
  });
}

// A unit square with a slit 0.001 wide along y = 0.5, from x = 0.3 to its right side.
inline Mesh SlitSheet(int half_cells) {
  const int rows = 2 * half_cells + 1;
  return Grid(
      10 * (half_cells / 5 + 1), rows,
      [=](double a, double b) {
        const double row = std::round(b * rows);
        const double y =
            b < 0.5 ? 0.4995 * row / half_cells : 1 - 0.4995 * (rows - row) / half_cells;
        return Eigen::Vector3d(a, y, 0);
      },
      [=](int column, int row) { return row == half_cells && column >= 3 * (half_cells / 5 + 1); });
}

inline Mesh MoebiusBand(int columns, int rows) {
  return Grid(columns, rows, [](double a, double b) {
    const double angle = 2 * std::numbers::pi * a;
    const double radius = 1 + 0.6 * (b - 0.5) * std::cos(angle / 2);
    return Eigen::Vector3d(radius * std::cos(angle), radius * std::sin(angle),
                           0.6 * (b - 0.5) * std::sin(angle / 2));
  });
}

// A unit disc of slivers around one vertex.
inline Mesh Fan(int spokes) {
  return Grid(spokes, 1, [](double a, double b) {
    const double angle = 2 * std::numbers::pi * a;
    return Eigen::Vector3d(b * std::cos(angle), b * std::sin(angle), 0);
  });
}

inline Mesh Box(const Eigen::Vector3d& size) {
  Mesh mesh{Points(3, 8), {}};
  for (int corner = 0; corner < 8; ++corner) {
    mesh.vertices.col(corner) =
        size.cwiseProduct(Eigen::Vector3d(corner & 1, (corner >> 1) & 1, corner >> 2));
  }
  mesh.faces = {{0, 2, 3}, {0, 3, 1}, {4, 5, 7}, {4, 7, 6}, {0, 1, 5}, {0, 5, 4},
                {2, 6, 7}, {2, 7, 3}, {0, 4, 6}, {0, 6, 2}, {1, 3, 7}, {1, 7, 5}};
  return mesh;
}

// Up to 200 vertices anywhere in a box of any proportions, joined into a random manifold.
inline absl::StatusOr<CleanMesh> Garbage(uint64_t seed) {
  synth::Random random(seed);
  const int count = 3 + random.Index(seed % 2 == 0 ? 198 : 12);
  Mesh mesh{Points(3, count), {{0, 1, 2}}};
  for (int axis = 0; axis < 3; ++axis) {
    const double size = std::pow(10, random.Uniform(-3, 0));
    for (double& value : mesh.vertices.row(axis)) value = size * random.Normal();
  }
  std::vector<std::array<int, 2>> open = {{0, 1}, {1, 2}, {2, 0}};
  std::vector<int> uses(count * count, 0);
  const auto uses_of = [&](int a, int b) -> int& {
    return uses[std::min(a, b) * count + std::max(a, b)];
  };
  for (const auto& [a, b] : open) uses_of(a, b) = 1;
  for (int used = 3; used < count && !open.empty();) {
    std::swap(open[random.Index(open.size())], open.back());
    const auto [a, b] = open.back();
    open.pop_back();
    int tip = random.Index(4) == 0 ? random.Index(used) : used;
    if (uses_of(a, b) == 2) continue;
    if (tip == a || tip == b || uses_of(a, tip) + uses_of(b, tip) > 1) tip = used;
    if (tip == used) ++used;
    mesh.faces.push_back({b, a, tip});
    ++uses_of(a, b);
    if (++uses_of(a, tip) == 1) open.push_back({a, tip});
    if (++uses_of(tip, b) == 1) open.push_back({tip, b});
  }
  return CleanMesh::Create(mesh);
}

}  // namespace lamina::test_meshes

#include "lamina/core/synth/deformation.h"

#include <Eigen/SparseCholesky>
#include <algorithm>
#include <cmath>
#include <complex>
#include <functional>
#include <memory>
#include <numbers>
#include <vector>

#include "lamina/core/synth/creases.h"
#include "lamina/core/synth/drape.h"
#include "lamina/core/synth/random.h"

namespace lamina::synth {
namespace {

// A generalised cylinder: along `heading` in the xy plane, the surface's slope is an angle that
// depends on the position s, from -1 at one end to 1 at the other.
struct Profile {
  double heading = 0;
  std::function<double(double s)> slope;
};

Profile ProfileAt(Deformation deformation, double seconds, uint64_t seed) {
  using std::numbers::pi;
  Random random(seed, 'D');
  const double heading = random.Angle() + seconds * random.Uniform(0.25, 0.5);
  const double phase = random.Angle() + seconds * random.Uniform(1.2, 1.8);
  const double side = random.Index(2) == 0 ? 1 : -1;
  const double swing = std::sin(phase);
  if (deformation == Deformation::kWave) {
    return {heading, [=](double s) { return 0.55 * std::cos(3.3 * s + phase); }};
  }
  if (deformation == Deformation::kCurl) {
    return {pi / 4 + random.Index(4) * pi / 2 + 0.2 * std::sin(heading), [=](double s) {
              return side * (0.2 * s + (1.7 + 0.6 * swing) * std::max(0.0, s - 0.3));
            }};
  }
  if (deformation == Deformation::kFold) {
    return {random.Index(2) * pi + 0.35 * std::sin(heading), [=](double s) {
              return side * (2.2 + 0.6 * swing) * std::clamp((s + 0.05) / 0.8, 0.0, 1.0);
            }};
  }
  return {heading, [=](double s) { return 0.9 * swing * s + 0.15 * std::cos(phase) * s * s; }};
}

Points BendAlong(const Points& rest, const Profile& profile, double strength) {
  const Eigen::Vector3d along(std::cos(profile.heading), std::sin(profile.heading), 0);
  const double reach = (along.transpose() * rest).cwiseAbs().maxCoeff();
  // The cross-section lives in the complex plane: real is `along`, imaginary is z.
  const auto tangent = [&](double s) { return std::polar(1.0, strength * profile.slope(s)); };
  constexpr int kSteps = 512;
  constexpr double kStep = 2.0 / kSteps;
  std::vector<std::complex<double>> section(kSteps + 1);
  for (int i = 0; i < kSteps; ++i) {
    section[i + 1] = section[i] + reach * kStep * tangent(-1 + (i + 0.5) * kStep);
  }
  Points bent = rest;
  for (auto vertex : bent.colwise()) {
    const double s = along.dot(vertex) / reach;
    const int i = std::clamp(static_cast<int>((s + 1) / kStep), 0, kSteps - 1);
    const std::complex<double> point = section[i] - section[kSteps / 2] +
                                       ((s + 1) / kStep - i) * (section[i + 1] - section[i]) +
                                       tangent(s) * std::complex<double>(0, vertex.z());
    vertex += (point.real() - s * reach) * along;
    vertex.z() = point.imag();
  }
  return bent;
}

// Gauss-Newton on the edges' lengths. The damping is on a step's gradient, which keeps it smooth.
void RelaxToEdgeLengths(const Mesh& rest, Points& vertices) {
  const std::vector<Edge> edges = FindEdges(rest.faces);
  const int unknowns = static_cast<int>(vertices.size());
  Eigen::SparseMatrix<double> normal(unknowns, unknowns);
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> solver;
  std::vector<Eigen::Triplet<double>> entries;
  for (const double damping : {3e-2, 3e-3, 1e-3, 3e-4, 3e-4}) {
    const bool first = entries.empty();
    entries.clear();
    for (int i = 0; i < unknowns; ++i) entries.emplace_back(i, i, 1e-8);
    Points force = Points::Zero(3, vertices.cols());
    for (const Edge& edge : edges) {
      const auto [a, b] = edge.vertices;
      const Eigen::Vector3d span = vertices.col(b) - vertices.col(a);
      const Eigen::Vector3d unit = span.normalized();
      const double excess = span.norm() - (rest.vertices.col(b) - rest.vertices.col(a)).norm();
      force.col(a) += excess * unit;
      force.col(b) -= excess * unit;
      for (int i = 0; i < 3; ++i) {
        for (int j = 0; j < 3; ++j) {
          const double value = unit[i] * unit[j] + (i == j ? damping : 0);
          entries.emplace_back(3 * a + i, 3 * a + j, value);
          entries.emplace_back(3 * b + i, 3 * b + j, value);
          entries.emplace_back(3 * b + i, 3 * a + j, -value);  // The solver reads the lower half.
        }
      }
    }
    normal.setFromTriplets(entries.begin(), entries.end());
    if (first) solver.analyzePattern(normal);
    solver.factorize(normal);
    const Eigen::VectorXd step =
        solver.solve(Eigen::Map<const Eigen::VectorXd>(force.data(), unknowns));
    vertices += Eigen::Map<const Points>(step.data(), 3, vertices.cols());
  }
}

Points Bend(const Shape& shape, const Profile& profile, double strength) {
  const Points& rest = shape.mesh.vertices;
  const bool flat = rest.row(2).isZero();
  Points vertices = BendAlong(rest, profile, flat ? strength : 0.5 * strength);
  if (!flat) RelaxToEdgeLengths(shape.mesh, vertices);
  vertices.colwise() -= (vertices.rowwise().mean() - rest.rowwise().mean()).eval();
  return vertices;
}

}  // namespace

Points Deform(const Shape& shape, Deformation deformation, double seconds, uint64_t seed,
              double strength) {
  return MakeDeformer(shape, deformation, seed, strength)(seconds);
}

std::function<Points(double seconds)> MakeDeformer(const Shape& shape, Deformation deformation,
                                                   uint64_t seed, double strength) {
  const Points& rest = shape.mesh.vertices;
  if (deformation == Deformation::kRigid || shape.closed) return [rest](double) { return rest; };
  if (rest.row(2).isZero()) {
    const Eigen::Vector2d size = 2 * rest.topRows<2>().cwiseAbs().rowwise().maxCoeff();
    if (deformation == Deformation::kCreases) {
      return [=](double seconds) { return FoldAlongCreases(rest, size, seconds, seed, strength); };
    }
    if (deformation == Deformation::kDrape) {
      // Copies of a scene share the recording, which takes megabytes.
      return [rest, drape = std::make_shared<const Drape>(size, seed, strength)](double seconds) {
        return drape->At(rest, seconds);
      };
    }
  }
  return
      [=](double seconds) { return Bend(shape, ProfileAt(deformation, seconds, seed), strength); };
}

}  // namespace lamina::synth

#include "lamina/core/remesh/feet.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>

#include "lamina/core/geometry/checkpoint.h"
#include "lamina/core/remesh/first_contact.h"
#include "lamina/core/remesh/holes.h"
#include "lamina/core/remesh/surface_walker.h"

namespace lamina {
namespace {

// A source vertex, moved a little into its faces so that it is clearly on one side of a slit.
struct Probe {
  Eigen::Vector3d position;
  Eigen::Vector3d normal;  // Zero if it tells nothing.
};

std::vector<Probe> MakeProbes(const SurfaceWalker& source, bool with_normals) {
  constexpr double kInset = 0.05;
  const Mesh& mesh = source.mesh();
  const Points normals = VertexNormals(mesh.faces, mesh.vertices);
  std::vector<Probe> probes;
  probes.reserve(mesh.vertices.cols());
  for (int vertex = 0; vertex < mesh.vertices.cols(); ++vertex) {
    Checkpoint(vertex);
    Eigen::Vector3d middle = Eigen::Vector3d::Zero();
    for (const int facet : source.FacetsAround(vertex)) {
      for (const int corner : mesh.faces[facet]) middle += mesh.vertices.col(corner);
    }
    middle /= 3.0 * source.FacetsAround(vertex).size();
    probes.push_back({(1 - kInset) * mesh.vertices.col(vertex) + kInset * middle,
                      (with_normals ? 1.0 : 0.0) * normals.col(vertex)});
  }
  return probes;
}

// Finds the target's facet under a probe.
class FacetFinder {
 public:
  struct Found {
    int facet;
    bool sure;  // Safe to go on from: near, facing the same way, and away from the border.
  };

  FacetFinder(const SurfaceWalker& target, double winding, int probe_count)
      : target_(target),
        winding_(winding),
        // The floor covers a facet's neighbours; the rest bounds the work for all probes.
        most_searched_(std::max(32, 16'000'000 / probe_count)),
        on_border_(target.mesh().vertices.cols()),
        vertex_marks_(target.mesh().vertices.cols(), 0),
        facet_marks_(target.mesh().faces.size(), 0) {
    const Mesh& mesh = target.mesh();
    normals_.reserve(mesh.faces.size());
    for (const Face& face : mesh.faces) {
      normals_.push_back(AreaNormal(face, mesh.vertices).normalized());
    }
    facet_size_ = std::sqrt(2 * SurfaceArea(mesh) / mesh.faces.size());
    for (const auto& [from, to] : FindBorderEdges(target)) on_border_[from] = on_border_[to] = true;
  }

  // `facet` is under a probe that is `step` away along an edge of the source.
  Found Follow(const Probe& probe, int facet, double step) {
    const SurfaceWalker::Landing landing = target_.Walk(facet, probe.position);
    const double scale = std::max(step, facet_size_);
    const bool past_border = landing.side >= 0 && TouchesBorder(landing.facet);
    if (!past_border && Facing(probe, landing.facet) > 0.5 &&
        landing.squared_distance < 0.01 * scale * scale) {
      return {landing.facet, !TouchesBorder(landing.facet)};
    }
    return {SearchAround(probe, facet, landing, step), false};
  }

 private:
  double Facing(const Probe& probe, int facet) const {
    return winding_ * probe.normal.dot(normals_[facet]);
  }

  bool TouchesBorder(int facet) const {
    const auto [a, b, c] = target_.mesh().faces[facet];
    return on_border_[a] || on_border_[b] || on_border_[c];
  }

  // A walk cannot round a fold or a hole, since that first leads away from the probe. This tries
  // every facet that is joined to `start` within reach of the step.
  int SearchAround(const Probe& probe, int start, const SurfaceWalker::Landing& walked,
                   double step) {
    const auto cost_of = [&](const SurfaceWalker::Landing& landing) {
      const double penalty = 0.25 * std::max(step, facet_size_);
      return std::sqrt(landing.squared_distance) + (Facing(probe, landing.facet) < 0 ? penalty : 0);
    };
    const double reach =
        std::sqrt(target_.NearestOn(start, probe.position).squared_distance) + 0.5 * step;
    int best = walked.facet;
    double least = cost_of(walked);
    ++mark_;
    open_.assign(1, start);
    int budget = most_searched_;
    for (size_t next = 0; next < open_.size(); ++next) {
      for (const int vertex : target_.mesh().faces[open_[next]]) {
        if (std::exchange(vertex_marks_[vertex], mark_) == mark_) continue;
        for (const int facet : target_.FacetsAround(vertex)) {
          if (std::exchange(facet_marks_[facet], mark_) == mark_) continue;
          if (--budget < 0) return best;
          const SurfaceWalker::Landing landing = target_.NearestOn(facet, probe.position);
          if (landing.squared_distance <= reach * reach) open_.push_back(facet);
          if (const double cost = cost_of(landing); cost < least) {
            least = cost;
            best = facet;
          }
        }
      }
    }
    return best;
  }

  const SurfaceWalker& target_;
  double winding_;
  int most_searched_;
  std::vector<bool> on_border_;
  std::vector<Eigen::Vector3d> normals_;
  double facet_size_ = 0;

  int mark_ = 0;
  std::vector<int> vertex_marks_;
  std::vector<int> facet_marks_;
  std::vector<int> open_;
};

Foot FootOn(const Mesh& mesh, int facet, const Eigen::Vector3d& position) {
  const Face& face = mesh.faces[facet];
  const Eigen::Vector3d u = mesh.vertices.col(face[1]) - mesh.vertices.col(face[0]);
  const Eigen::Vector3d v = mesh.vertices.col(face[2]) - mesh.vertices.col(face[0]);
  const Eigen::Vector3d offset = position - mesh.vertices.col(face[0]);
  const Eigen::Vector3d normal = u.cross(v);
  const double along_u = offset.cross(v).dot(normal) / normal.squaredNorm();
  const double along_v = u.cross(offset).dot(normal) / normal.squaredNorm();
  return {{facet, {1 - along_u - along_v, along_u, along_v}}, offset.dot(normal.normalized())};
}

}  // namespace

std::vector<Foot> FindFeet(const Mesh& source, const Mesh& target) {
  const SurfaceWalker source_walker(source);
  const SurfaceWalker target_walker(target);
  const std::vector<Probe> probes =
      MakeProbes(source_walker, !source_walker.one_sided() && !target_walker.one_sided());
  const Contact contact = FindFirstContact(source_walker, target_walker);
  FacetFinder finder(target_walker, contact.winding, probes.size());

  // Doubtful vertices pass their facets on last, so most are reached from their own layer.
  std::vector<int> facets(probes.size(), -1);
  const int first = contact.source_vertex;
  facets[first] = finder.Follow(probes[first], contact.target_facet, contact.distance).facet;
  std::deque<int> sure = {first};
  std::deque<int> doubtful;
  while (!sure.empty() || !doubtful.empty()) {
    std::deque<int>& queue = sure.empty() ? doubtful : sure;
    const int vertex = queue.front();
    queue.pop_front();
    for (const int facet : source_walker.FacetsAround(vertex)) {
      for (const int next : source.faces[facet]) {
        if (facets[next] >= 0) continue;
        const double step = (probes[next].position - probes[vertex].position).norm();
        const FacetFinder::Found found = finder.Follow(probes[next], facets[vertex], step);
        facets[next] = found.facet;
        (found.sure ? sure : doubtful).push_back(next);
      }
    }
  }

  std::vector<Foot> feet;
  feet.reserve(probes.size());
  for (int vertex = 0; vertex < source.vertices.cols(); ++vertex) {
    const Eigen::Vector3d position = source.vertices.col(vertex);
    feet.push_back(FootOn(target, target_walker.Walk(facets[vertex], position).facet, position));
  }
  return feet;
}

}  // namespace lamina

#include "lamina/core/outline/outline_search.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "lamina/core/outline/edge_profile.h"
#include "lamina/core/outline/thresholds.h"

namespace lamina {
namespace {

constexpr float kStepsPerUnit = 360;
constexpr float kNeighborhood = 4.5F * kOutlineSpacing;
constexpr float kFirstBelief = 0.6F;
constexpr float kLearningRate = 0.25F;

// A point of the outline, and what the frame has across it.
struct Crossing {
  OutlinePoint at;
  float step;      // As a difference of rays.
  float distance;  // To the nearest patch that was found, in the model's unit.
  EdgeCandidates edges;
  std::vector<std::pair<int, float>> neighbors = {};  // With their distances in steps.
};

// Neighbours are near in the image, and face the same way.
void LinkNeighbors(float radius, std::vector<Crossing>& crossings) {
  for (int i = 0; i < std::ssize(crossings); ++i) {
    crossings[i].neighbors.reserve(10);
    for (int j = 0; j < i; ++j) {
      const Eigen::Vector2f span = crossings[i].at.ray - crossings[j].at.ray;
      if (span.squaredNorm() > radius * radius) continue;
      if (crossings[i].at.outward.dot(crossings[j].at.outward) < 0.7F) continue;
      crossings[i].neighbors.emplace_back(j, span.norm() / crossings[i].step);
      crossings[j].neighbors.emplace_back(i, span.norm() / crossings[i].step);
    }
  }
}

// The edge that the neighbours see go on, if enough of them do.
std::optional<float> AgreedOffset(const Crossing& crossing, const std::vector<Crossing>& all) {
  using namespace thresholds::outline;
  std::optional<float> agreed;
  float best_support = 0;
  for (const EdgeCandidate& edge : crossing.edges) {
    float support = edge.score;
    int count = 0;
    for (const auto& [index, distance] : crossing.neighbors) {
      const float tolerance =
          kSameEdge + distance * (kDriftPerStep + kDriftPerStepAndOffset * std::abs(edge.offset));
      const auto same = std::ranges::find_if(all[index].edges, [&](const EdgeCandidate& other) {
        return std::abs(other.offset - edge.offset) < tolerance;
      });
      if (same == all[index].edges.end()) continue;
      support += same->score;
      ++count;
    }
    if (support > best_support &&
        count >= std::max(2.0F, kLeastAgreement * crossing.neighbors.size())) {
      best_support = support;
      agreed = edge.offset;
    }
  }
  return agreed;
}

float BeliefAround(const Crossing& crossing, const std::vector<Crossing>& all,
                   const BorderBeliefs& beliefs) {
  if (crossing.at.border_index < 0) return 1;
  float sum = beliefs[crossing.at.border_index];
  int count = 1;
  for (const auto& [index, distance] : crossing.neighbors) {
    if (all[index].at.border_index < 0) continue;
    sum += beliefs[all[index].at.border_index];
    ++count;
  }
  return sum / count;
}

Observation ObserveEdge(const Crossing& crossing, float offset) {
  using namespace thresholds::outline;
  const float nearness = std::exp(-std::pow(crossing.distance / kPatchRange, 2.0F));
  const float deviation =
      (crossing.at.border_index < 0 ? kContourDeviation : kBorderDeviation) + nearness;
  // One that is far off must still pull, against the robust loss.
  const float variance =
      (deviation * deviation + offset * offset / 9) * crossing.step * crossing.step;
  const Eigen::Vector2f& outward = crossing.at.outward;
  return {crossing.at.point, crossing.at.ray + offset * crossing.step * outward,
          outward * outward.transpose() / variance};
}

std::optional<InnerLook> LookInside(const OutlinePoint& point, const Border& border, float gain) {
  if (point.side == OutlinePoint::Side::kContour) return std::nullopt;
  if (point.side == OutlinePoint::Side::kBack) return InnerLook{gain * border.blank_grey, 0};
  const BorderPoint& known = border.points[point.border_index];
  return InnerLook{gain * known.grey, gain * known.texture};
}

}  // namespace

OutlineMatches OutlineSearch::Run(const Positions& vertices, const DepthMap& depths,
                                  const PatchMatches& patches, bool learn) const {
  using namespace thresholds::outline;
  const Eigen::Vector3d center = vertices.rowwise().mean().cast<double>();
  const float pixels_per_unit =
      std::sqrt(std::abs(camera_.PixelJacobian(center.hnormalized()).determinant())) / center.z();
  const GreyImage& image = frame_.OctaveFor(pixels_per_unit / kStepsPerUnit);
  const float step_px = std::max(1.0F, pixels_per_unit / kStepsPerUnit / image.reduction);
  const float steps_per_unit = pixels_per_unit / (step_px * image.reduction);

  Eigen::ArrayX3f found(std::ssize(patches.observations), 3);
  for (int i = 0; i < found.rows(); ++i) {
    found.row(i) = PositionOf(patches.observations[i], model_, model_.rest);
  }
  const float gain = patches.gain();
  std::vector<Crossing> crossings;
  for (const OutlinePoint& point : OutlineOf(model_, border_, vertices, depths, other_side_)) {
    const Eigen::Vector3f rest = PositionOf(point.point, model_.faces, model_.rest);
    const float distance =
        std::sqrt(((found.col(0) - rest.x()).square() + (found.col(1) - rest.y()).square() +
                   (found.col(2) - rest.z()).square())
                      .minCoeff());
    if (distance < kPatchRange && !learn) continue;
    const Eigen::Vector2d ray = point.ray.cast<double>();
    const Eigen::Vector2f across =
        camera_.PixelJacobian(ray).cast<float>() * point.outward / image.reduction;
    const float reach = std::min<float>(
        kMostReach, kLeastReach + kReachPerDistance * std::max(0.0F, distance - kOutlineSpacing) *
                                      steps_per_unit);
    if (auto edges = FindEdgesAcross(
            image.pixels, image.FromFull(camera_.PixelFromNormalized(ray)).cast<float>(),
            step_px * across.normalized(), reach, LookInside(point, border_, gain))) {
      crossings.push_back({point, step_px / across.norm(), distance, *std::move(edges)});
    }
  }
  LinkNeighbors(kNeighborhood / center.z(), crossings);

  BorderBeliefs beliefs = beliefs_;
  beliefs.resize(border_.points.size(), kFirstBelief);
  OutlineMatches matches{.observations = {}, .beliefs = beliefs};
  for (const Crossing& crossing : crossings) {
    const std::optional<float> offset = AgreedOffset(crossing, crossings);
    const bool confirmed = offset && std::abs(*offset) < kConfirmingOffset;
    // Only the front tells: a back that is not where it was expected says nothing of the border.
    if (crossing.at.side == OutlinePoint::Side::kFront ||
        (confirmed && crossing.at.border_index >= 0)) {
      float& belief = matches.beliefs[crossing.at.border_index];
      belief += kLearningRate * ((confirmed ? 1 : 0) - belief);
    }
    if (!offset || crossing.distance < kPatchRange ||
        BeliefAround(crossing, crossings, beliefs) < kLeastBelief)
      continue;
    matches.observations.push_back(ObserveEdge(crossing, *offset));
    ++(confirmed ? matches.reached : matches.unreached);
  }
  return matches;
}

}  // namespace lamina

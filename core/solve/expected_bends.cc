#include "lamina/core/solve/expected_bends.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace lamina {
namespace {

// Sightings on a unit of area at which a part counts as half seen.
constexpr float kHalfSeenDensity = 100;
// Rounds of spreading for each vertex of the mesh: a bend then reaches about a sixth of the way
// across. It fades where less than the second is left of its weight.
constexpr float kRoundsAVertex = 0.03F;
constexpr float kFadingWeight = 0.01F;
// Where the surface is seen, this share of the bend around a hinge is expected of it, so that the
// prior does not flatten a tight curve.
constexpr float kSeenContinuation = 0.8F;
// The shares of the previous shape. Where the frame can decide, more would keep a wrong bend alive.
constexpr float kLastingWhereSeen = 0.4F;
constexpr float kLastingWhereUnseen = 0.9F;
// A shape that keeps this share of the previous one's bends is still like it.
constexpr float kSameBends = 0.77F;

// Beyond the rest shape's.
Eigen::ArrayXf CurvaturesOf(std::span<const Hinge> hinges, const Positions& controls) {
  Eigen::ArrayXf curvatures(std::ssize(hinges));
  for (int i = 0; i < curvatures.size(); ++i) {
    const Hinge& hinge = hinges[i];
    curvatures[i] = hinge.BendOf(controls).dot(hinge.NormalOf(controls)) - hinge.rest_curvature;
  }
  return curvatures;
}

// From 0 to 1, by the sightings on the facets around a hinge's edge.
Eigen::ArrayXf HowWellSeen(const TermInputs& inputs) {
  Eigen::ArrayXf counts = Eigen::ArrayXf::Zero(inputs.level->size());
  for (const Sighting& sighting : inputs.sightings) {
    for (int corner = 0; corner < 3; ++corner) {
      counts[sighting.points[corner]] += std::max(0.0F, sighting.barycentric[corner]);
    }
  }
  counts = counts / (counts + kHalfSeenDensity / counts.size());
  const std::vector<Hinge>& hinges = inputs.level->hinges;
  Eigen::ArrayXf seen(std::ssize(hinges));
  for (int i = 0; i < seen.size(); ++i) {
    const auto [a, b, c, d] = hinges[i].vertices;
    seen[i] = (counts[a] + counts[b] + counts[c] + counts[d]) / 4;
  }
  return seen;
}

// Spreads the seen hinges' curvature over the surface, as a tensor and with its weight.
Eigen::ArrayXf ContinueBends(const Level& level, const Eigen::ArrayXf& curvatures,
                             const Eigen::ArrayXf& seen) {
  const int rounds = std::lround(kRoundsAVertex * level.size());
  std::vector<Lanes> tensors(level.size());
  for (int i = 0; i < seen.size(); ++i) {
    const Hinge& hinge = level.hinges[i];
    Lanes tensor = 3 * curvatures[i] * OuterBlock(hinge.across);
    tensor[kLanes - 1] = 1;
    tensor *= seen[i] * seen[i] * hinge.area * level.size() / 12;
    tensors[hinge.vertices[0]] += tensor;
    tensors[hinge.vertices[1]] += tensor;
  }
  for (int round = 0; round < rounds; ++round) {
    const auto blend = [&](const Link& link) {
      const Lanes flow = 0.15F * (tensors[link.to] - tensors[link.from]);
      tensors[link.from] += flow;
      tensors[link.to] -= flow;
    };
    const std::vector<Link>& links = level.lattice.links;
    if (round % 2 == 0) {
      std::for_each(links.begin(), links.end(), blend);
    } else {
      std::for_each(links.rbegin(), links.rend(), blend);
    }
  }
  Eigen::ArrayXf continued(seen.size());
  for (int i = 0; i < seen.size(); ++i) {
    const Hinge& hinge = level.hinges[i];
    const Lanes tensor = tensors[hinge.vertices[0]] + tensors[hinge.vertices[1]];
    continued[i] =
        SumLanes(tensor * LoadLanes(hinge.response.data())) / (tensor[kLanes - 1] + kFadingWeight);
  }
  return continued;
}

}  // namespace

Eigen::ArrayXf ExpectedCurvatures(const TermInputs& inputs, float continuation) {
  const Level& level = *inputs.level;
  const Eigen::ArrayXf present = CurvaturesOf(level.hinges, inputs.around);
  const Eigen::ArrayXf seen = HowWellSeen(inputs);
  Eigen::ArrayXf expected =
      (continuation * (1 - seen).square() + kSeenContinuation * (1 - (1 - seen).square())) *
      ContinueBends(level, present, seen);
  // A material that stretches springs back.
  if (inputs.previous.size() != 0 && !inputs.problem->options.material.stretchable) {
    const Eigen::ArrayXf previous = CurvaturesOf(level.hinges, inputs.previous);
    const float likeness =
        (seen * present * previous).sum() / ((seen * previous.square()).sum() + 1e-6F);
    const Eigen::ArrayXf share = std::clamp(likeness / kSameBends, 0.0F, 1.0F) *
                                 (kLastingWhereSeen * seen + kLastingWhereUnseen * (1 - seen));
    expected += share * (previous - expected);
  }
  return expected;
}

}  // namespace lamina

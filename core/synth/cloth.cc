#include "lamina/core/synth/cloth.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <numeric>

namespace lamina::synth {
namespace {

constexpr float kStepsPerSecond = 1560;
constexpr float kGravity = 9.81F;
// The rates at which the cloth takes on the air's velocity, across itself and in any direction.
constexpr float kNormalDrag = 10;
constexpr float kSkinDrag = 1.5F;
// How far a strip can stick out before it droops. Wrinkles come out about as wide.
constexpr float kBendingLength = 0.04F;
// Bending stiffens beyond this turn from link to link, in radians, since the grid cannot show a
// tighter fold. The limit keeps the steps stable.
constexpr float kTightTurn = 0.25F;
constexpr float kMostStiffening = 10;
// The rate at which friction between the fibres stills a flutter from node to node.
constexpr float kBendingFriction = 40;
// Over the density, in m²/s².
constexpr float kShearModulus = 18;
// The cosine of the angle between the threads at which the weave jams.
constexpr float kJammingShear = 0.1F;
// Keeps the system of a thread that is taut between two pegs from being singular.
constexpr float kThreadCompliance = 1e-3F;

}  // namespace

Cloth::Cloth(int columns, int rows, const Eigen::Vector2f& size)
    : columns_(columns),
      rows_(rows),
      weft_{rows, columns, columns - 1, 1, size.x() / (columns - 1)},
      warp_{columns, 1, rows - 1, columns, size.y() / (rows - 1)},
      // More than half a cell's diagonal, so that no node slips between four others.
      thickness_(std::max(weft_.link_length, warp_.link_length)),
      velocities_(columns * rows, Eigen::Vector4f::Zero()),
      normals_(velocities_),
      mobilities_(columns * rows),
      links_(columns * rows) {
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      nodes_.emplace_back(column * weft_.link_length - size.x() / 2,
                          row * warp_.link_length - size.y() / 2, 0, 0);
    }
  }
}

void Cloth::Advance(float seconds, const std::vector<Peg>& pegs, const Nodes& wind) {
  std::fill(mobilities_.begin(), mobilities_.end(), 1.0F);
  for (const Peg& peg : pegs) mobilities_[peg.node] = 0;
  FindNormals();
  FindNearPairs();
  const int steps = std::max(1, static_cast<int>(std::lround(seconds * kStepsPerSecond)));
  const float step = seconds / steps;
  for (int left = steps; left > 0; --left) {
    Accelerate(step, wind);
    before_ = nodes_;
    for (size_t i = 0; i < nodes_.size(); ++i) nodes_[i] += step * velocities_[i];
    for (const Peg& peg : pegs) {
      nodes_[peg.node] = before_[peg.node] + (peg.position - before_[peg.node]) / left;
    }
    ResistShear(step);
    KeepApart();
    KeepLengths(warp_);
    KeepLengths(weft_);
    for (size_t i = 0; i < nodes_.size(); ++i) {
      velocities_[i] = (1 / step) * (nodes_[i] - before_[i]);
    }
  }
}

void Cloth::FindNormals() {
  const auto at = [&](int row, int column) -> const Eigen::Vector4f& {
    return nodes_[std::clamp(row, 0, rows_ - 1) * columns_ + std::clamp(column, 0, columns_ - 1)];
  };
  for (int row = 0; row < rows_; ++row) {
    for (int column = 0; column < columns_; ++column) {
      const Eigen::Vector4f right = at(row, column + 1) - at(row, column - 1);
      const Eigen::Vector4f down = at(row + 1, column) - at(row - 1, column);
      normals_[row * columns_ + column] = right.cross3(down).normalized();
    }
  }
}

// The pairs that are far apart in the weave and may touch before the next search.
void Cloth::FindNearPairs() {
  const float reach = 2 * thickness_;
  std::vector<int> downwards(nodes_.size());
  std::iota(downwards.begin(), downwards.end(), 0);
  std::stable_sort(downwards.begin(), downwards.end(),
                   [&](int a, int b) { return nodes_[a].y() < nodes_[b].y(); });
  near_pairs_.clear();
  for (auto a = downwards.begin(); a != downwards.end(); ++a) {
    const Eigen::Vector4f node = nodes_[*a];
    for (auto b = a + 1; b != downwards.end() && nodes_[*b].y() < node.y() + reach; ++b) {
      if ((nodes_[*b] - node).squaredNorm() > reach * reach) continue;
      if (std::abs(*a / columns_ - *b / columns_) > 2 ||
          std::abs(*a % columns_ - *b % columns_) > 2) {
        near_pairs_.push_back({*a, *b});
      }
    }
  }
}

void Cloth::Accelerate(float step, const Nodes& wind) {
  const Eigen::Vector4f gravity(0, kGravity, 0, 0);
  for (size_t i = 0; i < nodes_.size(); ++i) {
    const Eigen::Vector4f air = wind[i] - velocities_[i];
    velocities_[i] +=
        step * (gravity + kSkinDrag * air + kNormalDrag * normals_[i].dot(air) * normals_[i]);
  }
  ResistBending(weft_, step);
  ResistBending(warp_, step);
}

void Cloth::ResistBending(const Threads& threads, float step) {
  const float gain =
      step * kGravity * std::pow(kBendingLength / threads.link_length, 3.0F) / threads.link_length;
  const float inverse_tight = std::pow(kTightTurn * threads.link_length, -2.0F);
  for (int k = 1; k < threads.links; ++k) {
    for (int thread = 0; thread < threads.count; ++thread) {
      const int node = k * threads.along + thread * threads.across;
      const Eigen::Vector4f bend =
          nodes_[node - threads.along] + nodes_[node + threads.along] - 2 * nodes_[node];
      const float stiffening = std::min(kMostStiffening, 1 + bend.squaredNorm() * inverse_tight);
      const Eigen::Vector4f flutter = velocities_[node - threads.along] +
                                      velocities_[node + threads.along] - 2 * velocities_[node];
      const Eigen::Vector4f push = gain * stiffening * bend + step * kBendingFriction * flutter;
      velocities_[node - threads.along] -= push;
      velocities_[node] += 2 * push;
      velocities_[node + threads.along] -= push;
    }
  }
}

// Shear is measured by the difference of a cell's diagonals, which leaves the cell free to twist.
void Cloth::ResistShear(float step) {
  const float area = weft_.link_length * warp_.link_length;
  const float softness = 2 * kShearModulus * step * step / area;
  // The cells of one sweep share no node, so that none waits for the one before.
  for (int sweep = 0; sweep < 4; ++sweep) {
    for (int row = sweep / 2; row + 1 < rows_; row += 2) {
      for (int column = sweep % 2; column + 1 < columns_; column += 2) {
        const int top = row * columns_ + column;
        const int bottom = top + columns_;
        const Eigen::Vector4f falling = nodes_[bottom + 1] - nodes_[top];
        const Eigen::Vector4f rising = nodes_[top + 1] - nodes_[bottom];
        const float shear = (falling + rising).dot(falling - rising) * (0.25F / area);
        const float free_shear = std::clamp(shear, -kJammingShear, kJammingShear);
        const float share = (shear - (1 - softness) * free_shear) / 4;
        nodes_[top] += share * mobilities_[top] * falling;
        nodes_[bottom + 1] -= share * mobilities_[bottom + 1] * falling;
        nodes_[bottom] -= share * mobilities_[bottom] * rising;
        nodes_[top + 1] += share * mobilities_[top + 1] * rising;
      }
    }
  }
}

void Cloth::KeepApart() {
  for (const auto& [a, b] : near_pairs_) {
    const Eigen::Vector4f span = nodes_[b] - nodes_[a];
    if (span.squaredNorm() >= thickness_ * thickness_) continue;
    const Eigen::Vector4f push = (thickness_ * span.normalized() - span) / 2;
    nodes_[a] -= mobilities_[a] * push;
    nodes_[b] += mobilities_[b] * push;
  }
}

// Solves for all the links of a thread at once. Link by link, a peg's pull would need as many
// steps to reach the hem as there are links, and the cloth would sag like rubber.
void Cloth::KeepLengths(const Threads& threads) {
  const Link none = {Eigen::Vector4f::Zero(), 0, 0, 0};
  for (int k = 0; k < threads.links; ++k) {
    for (int thread = 0; thread < threads.count; ++thread) {
      const int from = k * threads.along + thread * threads.across;
      const int to = from + threads.along;
      const Link& last = k > 0 ? links_[from - threads.along] : none;
      const Eigen::Vector4f span = nodes_[to] - nodes_[from];
      const float length = span.norm();
      const Eigen::Vector4f direction = span / length;
      const float coupling = mobilities_[from] * direction.dot(last.direction);
      const float inverse_pivot = 1 / (mobilities_[from] + mobilities_[to] + kThreadCompliance -
                                       coupling * coupling * last.inverse_pivot);
      links_[from] = {direction, coupling, inverse_pivot,
                      (length - threads.link_length + coupling * last.pull) * inverse_pivot};
    }
  }
  for (int k = threads.links - 1; k >= 0; --k) {
    for (int thread = 0; thread < threads.count; ++thread) {
      const int from = k * threads.along + thread * threads.across;
      const int to = from + threads.along;
      const Link& next = k + 1 < threads.links ? links_[to] : none;
      Link& link = links_[from];
      link.pull += link.inverse_pivot * next.coupling * next.pull;
      const Eigen::Vector4f pull = link.pull * link.direction;
      nodes_[from] += mobilities_[from] * pull;
      nodes_[to] -= mobilities_[to] * pull;
    }
  }
}

}  // namespace lamina::synth

#include "lamina/core/remesh/corners.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace lamina {
namespace {

constexpr double kLeastCornerTurn = 33 * std::numbers::pi / 180;

// A line as seen from one of its vertices, in one direction.
class LineView {
 public:
  LineView(const std::vector<int>& line, const Points& vertices, int origin, int direction)
      : line_(line), vertices_(vertices), origin_(origin), direction_(direction) {
    const int last = std::ssize(line) - 1;
    const bool closed = line.front() == line.back();
    period_ = closed ? last : last + 1;
    step_count_ = closed ? last / 2 : direction > 0 ? last - origin : origin;
  }

  int step_count() const { return step_count_; }
  int Index(int steps) const { return (origin_ + direction_ * steps + period_) % period_; }
  Eigen::Vector3d Offset(int steps) const {
    return vertices_.col(line_[Index(steps)]) - vertices_.col(line_[origin_]);
  }

  // The direction in which the line leaves a ball of `radius`.
  Eigen::Vector3d Heading(double radius) const {
    int inside = 0;
    int outside = 1;
    while (Offset(outside).norm() < radius) {
      if (outside == step_count_) return Offset(outside).normalized();
      inside = outside;
      outside = std::min(2 * outside, step_count_);
    }
    while (outside - inside > 1) {
      const int middle = (inside + outside) / 2;
      (Offset(middle).norm() < radius ? inside : outside) = middle;
    }
    const Eigen::Vector3d from = Offset(inside);
    const Eigen::Vector3d along = (Offset(outside) - from).normalized();
    const double ahead = from.dot(along);
    const double squared_half_chord = ahead * ahead + radius * radius - from.squaredNorm();
    return (from + (std::sqrt(std::max(0.0, squared_half_chord)) - ahead) * along).normalized();
  }

 private:
  const std::vector<int>& line_;
  const Points& vertices_;
  int origin_;
  int direction_;
  int period_;
  int step_count_;
};

}  // namespace

std::vector<LineCorner> FindLineCorners(const std::vector<int>& line, const Points& vertices,
                                        double scale, double spacing) {
  std::vector<bool> suppressed(line.size());
  const auto suppress_around = [&](int index) {
    suppressed[index] = true;
    for (const int direction : {-1, 1}) {
      const LineView view(line, vertices, index, direction);
      for (int step = 1; step <= view.step_count() && view.Offset(step).norm() < spacing; ++step) {
        suppressed[view.Index(step)] = true;
      }
    }
  };
  const int last = std::ssize(line) - 1;
  if (line.front() != line.back()) {
    suppress_around(0);
    suppress_around(last);
  }

  std::vector<std::pair<double, int>> candidates;  // The sharpest sorts first.
  for (int index = 0; index < last; ++index) {
    if (suppressed[index]) continue;
    const auto turn = [&](double radius) {
      const double cosine = -LineView(line, vertices, index, -1)
                                 .Heading(radius)
                                 .dot(LineView(line, vertices, index, 1).Heading(radius));
      return std::acos(std::clamp(cosine, -1.0, 1.0));
    };
    const double near_turn = turn(0.6 * spacing);
    if (near_turn < kLeastCornerTurn) continue;
    const double far_turn = turn(scale);
    if (far_turn >= kLeastCornerTurn) candidates.emplace_back(-near_turn - far_turn, index);
  }
  std::ranges::sort(candidates);

  std::vector<LineCorner> corners;
  for (const auto& [order, index] : candidates) {
    if (suppressed[index]) continue;
    corners.push_back({line[index], -order});
    suppress_around(index);
  }
  return corners;
}

}  // namespace lamina

// The last two shapes of a stream, and where they suggest the surface is now.
#pragma once

#include <optional>

#include "lamina/core/calibrate/lens.h"
#include "lamina/core/solve/fit.h"

namespace lamina {

class MotionHistory {
 public:
  bool empty() const { return last_.vertices.size() == 0; }
  const Shape& last() const { return last_; }
  bool is_moving() const { return last_step_.size() != 0; }

  // Takes the caller's timestamps where they increase. Otherwise frames are as far apart as the two
  // before them, at first a thirtieth of a second.
  double SecondsSinceLast(std::optional<double> timestamp) const;

  // Each vertex keeps its depth and its speed in the image. Its speed in depth is mostly noise.
  Positions Predict(std::optional<double> timestamp) const;

  // `continuous` says whether the surface moved here from the last shape, or jumped.
  void Add(const Shape& shape, std::optional<double> timestamp, bool continuous);
  void Change(const LensChange& lens);
  void Correct(Positions last_vertices) { last_.vertices = std::move(last_vertices); }
  void Clear() { *this = {}; }

 private:
  Shape last_;
  Eigen::Matrix2Xf last_step_;  // In normalised image coordinates; empty if unknown.
  std::optional<double> last_timestamp_;
  double interval_ = 1.0 / 30;
};

}  // namespace lamina

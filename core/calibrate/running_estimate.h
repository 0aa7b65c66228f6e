// The sum of a stream's measurements, and what it supports.
#pragma once

#include "lamina/core/calibrate/measurement.h"

namespace lamina {

struct Estimate {
  Optics mean;
  Optics deviation;
  // Whether the views support each of the terms that are otherwise left out.
  bool radial = false;
  bool readout = false;
  bool aspect = false;
};

class RunningEstimate {
 public:
  // Of the parameters that are fixed the views may say anything. The estimate has them at
  // `readout`, and no radial term.
  struct Freedom {
    double usual_focal = 0;  // Where the focal length is expected before any view.
    bool radial = false;
    std::optional<Eigen::Vector2d> readout = std::nullopt;
  };

  RunningEstimate() = default;
  // `known` is forgotten with the views if there is a zoom.
  RunningEstimate(Freedom freedom, const Measurement& known);

  // With one more view, and without noticing a zoom.
  Estimate With(const Measurement& view) const;
  // For a view of its own, around what is known. `aspect` lets it find a new error in that.
  Estimate Alone(const Measurement& view, bool aspect) const;

  void Add(const Measurement& view);

  const Estimate& estimate() const { return estimate_; }
  int views() const { return views_; }
  bool zoomed() const { return zoomed_; }
  bool following() const { return views_to_follow_ > 0; }

 private:
  // `evidence` is worth so many independent views, beside `known` information on the focal length.
  Estimate Conclude(const Measurement& evidence, double known, double views,
                    bool may_find_aspect = true) const;
  double KnownFocal() const { return known_.information(optic::kFocal, optic::kFocal); }
  Estimate ConcludeFrom(const Measurement& sum, double count) const;
  Measurement Total() const;
  void WatchForZoom();

  Freedom freedom_;
  Measurement known_;
  Measurement sum_;
  double count_ = 0;  // Of the views in the sum.
  Measurement recent_;
  Estimate estimate_;
  int views_ = 0;
  int contradictions_ = 0;
  int views_to_follow_ = 0;
  double settling_from_ = 0;  // The focal length when that count began.
  bool zoomed_ = false;
};

}  // namespace lamina

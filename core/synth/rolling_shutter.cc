#include "lamina/core/synth/rolling_shutter.h"

#include <algorithm>

namespace lamina::synth {

Points SeenByRollingShutter(const Scene& scene, double frame, double readout) {
  Points seen = scene.Truth(frame);
  if (readout == 0) return seen;
  // A vertex follows the parabola through its places at the first, middle and last row's time.
  const Points first = scene.Truth(frame - readout / 2);
  const Points last = scene.Truth(frame + readout / 2);
  const Camera& camera = scene.camera();
  for (int i = 0; i < seen.cols(); ++i) {
    const Eigen::Vector3d middle = seen.col(i);
    const Eigen::Vector3d slope = last.col(i) - first.col(i);
    const Eigen::Vector3d bend = 2 * (last.col(i) + first.col(i) - 2 * middle);
    // Its row decides its time, and its time its row.
    for (int round = 0; round < 6 && seen(2, i) > 0; ++round) {
      const double row = camera.Project(seen.col(i)).y();
      const double delay = std::clamp(row / camera.height - 0.5, -1.0, 1.0);
      seen.col(i) = middle + delay * (slope + delay * bend);
    }
  }
  return seen;
}

}  // namespace lamina::synth

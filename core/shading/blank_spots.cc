#include "lamina/core/shading/blank_spots.h"

#include <algorithm>
#include <cmath>

#include "lamina/core/shading/thresholds.h"

namespace lamina {

std::vector<BlankSpot> FindBlankSpots(const CleanMesh& clean, const SurfaceModel& model,
                                      const Appearance& appearance) {
  using namespace thresholds::shading;
  constexpr int kSpotsAcross = 12;
  const int side = std::max<int>(4, std::sqrt(cv::countNonZero(appearance.mask())) / kSpotsAcross);
  std::vector<BlankSpot> spots;
  for (int y = side / 8; y + side <= appearance.image().rows; y += side) {
    for (int x = side / 8; x + side <= appearance.image().cols; x += side) {
      const cv::Rect cell(x, y, side, side);
      cv::Scalar mean;
      cv::Scalar deviation;
      cv::meanStdDev(appearance.image()(cell), mean, deviation);
      if (mean[0] < kDarkestSpot || deviation[0] > kMostSpotTexture ||
          cv::countNonZero(appearance.mask()(cell)) < cell.area()) {
        continue;
      }
      std::optional<SurfacePoint> point = appearance.PointAt({x + side / 2.0, y + side / 2.0});
      if (point) point = clean.PointFromInput(*point);
      if (point)
        spots.push_back({model.PointOf(*point, clean.mesh()), static_cast<float>(mean[0])});
    }
  }
  return spots;
}

}  // namespace lamina

// The surface's image as a camera would see it from another side, and its keypoints on the mesh.
#pragma once

#include <opencv2/core.hpp>
#include <optional>
#include <vector>

#include "lamina/core/appearance/appearance.h"
#include "lamina/core/detect/keypoint.h"
#include "lamina/core/geometry/mesh.h"

namespace lamina {

struct TemplateFeature {
  SurfacePoint point;
  cv::Point2f pixel;  // In the appearance's image.
  // Takes an offset there to one in the keypoint's own axes and size.
  cv::Matx22f axes_from_offset;
};

struct Viewpoint {
  int max_side = Appearance::kMaxSide;  // The image is first reduced to this, if it is longer.
  double foreshortening = 1;            // It is then squeezed by this factor,
  double direction = 0;                 // along this direction, in radians.
};

struct TemplateView {
  cv::Mat1b image;
  cv::Mat1b mask;
  cv::Matx23f appearance_from_view;
  bool mirrored = false;

  // Empty for a keypoint off the surface, or on a facet that this view shows the wrong way round.
  std::optional<TemplateFeature> Lift(const Appearance& appearance, const Keypoint& keypoint) const;
};

// One view, and its mirror image too if the appearance has mirrored facets.
std::vector<TemplateView> MakeTemplateViews(const Appearance& appearance,
                                            const Viewpoint& viewpoint);

}  // namespace lamina

// How a print turns into what the camera shows:
//
//   seen = gain · response(print) + gloss
//
// The response is one for the whole frame: exposure, the colour of the light, and how printer and
// camera change colours. Gain and gloss vary over the surface.
#pragma once

#include <opencv2/core.hpp>

#include "lamina/client/cli/picture/colour.h"

namespace lamina::cli {

struct ColourResponse {
  Bgra Of(const Bgra& print) const {
    return (mix * print.matrix()).array() + curve * print * (print[3] - print);
  }

  // Gloss has the colour of the light.
  Bgra Glint() const {
    Bgra white = Of(Bgra::Constant(255)).max(1);
    white[3] = 0;
    return white / white.maxCoeff();
  }

  Eigen::Matrix4f mix = Eigen::Matrix4f::Identity();
  Bgra curve = Bgra::Zero();  // Lifts the middle tones.
};

struct Light {
  // Gives `print`, which covers the cells exactly, the look of the frame.
  cv::Mat4b Shine(const cv::Mat4b& print) const;

  ColourResponse response;
  cv::Mat4f cells;  // The gain of blue, green and red, and the gloss.
};

}  // namespace lamina::cli

// What a surface looks like: an image, and where the mesh lies in it.
#pragma once

#include <Eigen/Geometry>
#include <variant>

#include "lamina/core/geometry/camera.h"
#include "lamina/core/vision/image.h"

namespace lamina {

// Column 3f + k holds (u, v) for corner k of face f, so seams need no duplicated vertices. As in
// OBJ, (0, 0) is the image's bottom-left corner and (1, 1) its top-right corner.
struct TextureMapping {
  Eigen::Matrix2Xd corner_uvs;
};

// The image is a photo of the rest shape.
struct PhotoMapping {
  Camera camera;
  Eigen::Isometry3d camera_from_template = Eigen::Isometry3d::Identity();
};

struct AppearanceSource {
  ImageView image;
  std::variant<TextureMapping, PhotoMapping> mapping;
};

}  // namespace lamina

// A whole run as one animated, textured binary glTF.
#pragma once

#include <absl/status/statusor.h>

#include <string>
#include <vector>

#include "lamina/core/geometry/mesh.h"

namespace lamina::formats {

// Each key frame is a morph target, which Blender shows as a shape key. The scene is turned from
// the camera frame into glTF's, where y is up and the camera looks along -z.
class GlbWriter {
 public:
  // Viewers expand the animation to a weight for each target at each key, so keys are limited: past
  // this many, every second one is dropped.
  static constexpr size_t kMostKeys = 2000;

  // `corner_uvs` may be empty.
  GlbWriter(const std::vector<Face>& faces, const Eigen::Matrix2Xd& corner_uvs);

  void Add(double seconds, const Points& vertices);

  bool empty() const { return keys_.empty(); }
  // One in this many frames became a key.
  int stride() const { return stride_; }

  // `texture` is a JPEG or PNG file, or empty. `scale` takes the template's unit to metres.
  absl::StatusOr<std::string> Format(const std::string& texture, double scale) const;

 private:
  struct Key {
    double seconds;
    Eigen::Matrix3Xf positions;
  };

  // glTF has one UV a vertex, so vertices on a seam are repeated.
  std::vector<int> source_vertices_;
  std::vector<float> uvs_;
  std::vector<uint32_t> indices_;
  std::vector<Key> keys_;
  int stride_ = 1;
  int64_t frames_ = 0;
};

}  // namespace lamina::formats

// A whole run as one animated, textured binary glTF.
#pragma once

#include <absl/status/statusor.h>

#include <string>
#include <vector>

#include "lamina/core/geometry/mesh.h"

namespace lamina::formats {

// Each key frame is a weighted sum of a few morph targets, which Blender shows as shape keys. The
// scene is turned from the camera frame into glTF's, where y is up and the camera looks along -z.
class GlbWriter {
 public:
  // Keys are held in memory, so past this many every second one is dropped.
  static constexpr size_t kMostKeys = 2000;

  // WebGL promises room for about 240 targets.
  static constexpr int kMostTargets = 128;
  // How far a vertex may be from its place, as a share of the diagonal of the surface's box.
  static constexpr double kTolerance = 1e-3;

  struct File {
    std::string bytes;
    double error;  // The furthest that a vertex of a key is from its place, in the mesh's unit.
    double
        diagonal;  // Of the first key's box. If the targets ran out, the error is past its share.
  };

  // `corner_uvs` may be empty.
  GlbWriter(const std::vector<Face>& faces, const Eigen::Matrix2Xd& corner_uvs);

  void Add(double seconds, const Points& vertices);

  bool empty() const { return keys_.empty(); }
  // One in this many frames became a key.
  int stride() const { return stride_; }

  // `texture` is a JPEG or PNG file, or empty. `scale` takes the template's unit to metres.
  absl::StatusOr<File> Format(const std::string& texture, double scale) const;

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

// A surface's image at working size, and the map between its pixels and points on the mesh.
#pragma once

#include <absl/status/statusor.h>

#include <Eigen/Core>
#include <cstddef>
#include <memory>
#include <opencv2/core.hpp>
#include <optional>
#include <vector>

#include "lamina/core/appearance/facet_grid.h"
#include "lamina/core/geometry/camera.h"
#include "lamina/core/geometry/mesh.h"
#include "lamina/core/vision/appearance_source.h"

namespace lamina {

// Immutable and thread-safe. Pixels are those of image() unless a name says otherwise, with (0, 0)
// at the centre of the top-left one.
class Appearance {
 public:
  static constexpr int kMaxSide = 1024;

  // Keeps no reference to its arguments.
  static absl::StatusOr<std::shared_ptr<const Appearance>> Create(const Mesh& mesh,
                                                                  const AppearanceSource& source);

  // Cropped to the surface and a margin, and no longer than kMaxSide. A texture is also stretched
  // along its axes, if that is needed to make its texels square on the surface on average.
  const cv::Mat1b& image() const { return image_; }
  // 255 on the facets that are shown, 0 elsewhere.
  const cv::Mat1b& mask() const { return mask_; }

  int facet_count() const { return static_cast<int>(facets_.size()); }
  // False for a facet without area on the mesh or in the image, outside the image or, in a photo,
  // hidden even in part or seen edge-on. What the three methods below say of those means nothing.
  bool Shows(int facet) const { return facets_[facet].shown; }
  // One column for each corner. Between them a photo is not quite affine: PixelOf is exact.
  Eigen::Matrix<double, 2, 3> Corners(int facet) const;
  // +1 if the picture is on the side that the facet's AreaNormal points to, otherwise -1. That is
  // the side a photo saw. A texture is on the outside of a closed mesh, and on that side of an open
  // one from which most of it reads unmirrored.
  int FrontSign(int facet) const { return facets_[facet].front_sign; }
  // Whether a camera in front of the facet sees the mirror image of what image() has.
  bool Mirrored(int facet) const { return facets_[facet].mirrored; }

  // Empty off the shown facets. Where several facets share a part of a texture, `mirrored` says
  // which kind to prefer.
  std::optional<SurfacePoint> PointAt(const Eigen::Vector2d& pixel, bool mirrored = false) const;
  // Empty if the facet is not shown, or the point is outside the image.
  std::optional<Eigen::Vector2d> PixelOf(const SurfacePoint& point) const;
  // For a pixel of the source's image. It also finds the visible part of a partly hidden facet.
  std::optional<SurfacePoint> PointAtOriginal(const Eigen::Vector2d& original_pixel) const;

  size_t MemoryBytes() const;

 private:
  friend class AppearanceBuilder;

  // A texture is treated as a photo, by a camera with a unit matrix, of a mesh laid out at z = 1.
  struct Facet {
    Eigen::Matrix3d positions;  // Of the corners, in the camera's frame.
    Eigen::Matrix3d weights_from_ray;
    int front_sign = 1;
    bool mirrored = false;
    bool shown = false;
  };

  Appearance() = default;
  bool Contains(const Eigen::Vector2d& pixel) const;
  Eigen::Vector2d Project(const Eigen::Vector3d& position) const;
  std::optional<SurfacePoint> CastRay(const Eigen::Vector2d& pixel, bool mirrored) const;
  // Whether a facet lies between the camera and `position`, which is in its frame.
  bool Hides(const Eigen::Vector3d& position) const;

  cv::Mat1b image_;
  cv::Mat1b mask_;
  Camera camera_;  // To the source's pixels.
  // A working pixel is scale_ * the source's pixel + offset_.
  Eigen::Array2d scale_ = Eigen::Array2d::Ones();
  Eigen::Array2d offset_ = Eigen::Array2d::Zero();
  bool photo_ = false;
  std::vector<Facet> facets_;
  FacetGrid grid_;
};

}  // namespace lamina

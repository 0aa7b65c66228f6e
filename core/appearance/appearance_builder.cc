// Appearance::Create.

#include <absl/container/inlined_vector.h>

#include <Eigen/Geometry>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <exception>
#include <opencv2/imgproc.hpp>

#include "lamina/core/appearance/appearance.h"
#include "lamina/core/appearance/textured_side.h"
#include "lamina/core/decode/decode.h"
#include "lamina/core/geometry/status.h"

namespace lamina {

class AppearanceBuilder {
 public:
  AppearanceBuilder(const Mesh& mesh, ImageSize size) : mesh_(mesh), size_(size) {
    result_.facets_.resize(mesh.faces.size());
  }

  absl::StatusOr<Appearance> Build(const AppearanceSource& source) && {
    LAMINA_RETURN_IF_ERROR(
        std::visit([&](const auto& mapping) { return Place(mapping); }, source.mapping));
    LAMINA_RETURN_IF_ERROR(ReadWorkingImage(source.image));
    IndexFacets();
    // Lookups walk these lists, so without a bound their cost is quadratic in the mesh.
    constexpr int kMostAtOneSpot = 4096;
    if (result_.grid_.longest_list() > kMostAtOneSpot) {
      return InvalidArgument(result_.grid_.longest_list(),
                             " faces lie on one spot of the surface's image, but at most ",
                             kMostAtOneSpot, " may; check the mesh's UVs, or its pose and unit");
    }
    if (result_.photo_) HideUnseenFacets();
    DrawMask();
    if (cv::countNonZero(result_.mask_) == 0) {
      return InvalidArgument(
          "the reference photo shows no facet of the mesh: all are outside it, "
          "hidden or seen edge-on; check the mesh's pose");
    }
    return std::move(result_);
  }

 private:
  using Facet = Appearance::Facet;
  static constexpr int kBentSteps = 8;

  Eigen::Matrix3d RestCorners(int facet) const {
    Eigen::Matrix3d corners;
    for (int k = 0; k < 3; ++k) corners.col(k) = mesh_.vertices.col(mesh_.faces[facet][k]);
    return corners;
  }

  static Eigen::Matrix<double, 3, 2> Sides(const Eigen::Matrix3d& corners) {
    return corners.rightCols<2>().colwise() - corners.col(0);
  }

  static Eigen::Vector3d Normal(const Eigen::Matrix3d& corners) {
    return Sides(corners).col(0).cross(Sides(corners).col(1));
  }

  static bool HasArea(const Eigen::Matrix3d& corners) {
    return Normal(corners).norm() > 1e-9 * Sides(corners).squaredNorm();
  }

  absl::Status Place(const TextureMapping& mapping) {
    const int count = result_.facet_count();
    if (mapping.corner_uvs.cols() != 3 * count) {
      return InvalidArgument("the texture has ", mapping.corner_uvs.cols(), " UVs, but the mesh's ",
                             count, " faces need ", 3 * count, ", one for each corner");
    }
    result_.camera_ = {.fx = 1, .fy = 1};
    std::vector<int> readable_sides(count, 0);
    Eigen::Array2d texel_lengths = Eigen::Array2d::Zero();
    for (int index = 0; index < count; ++index) {
      Eigen::Array<double, 2, 3> uvs = mapping.corner_uvs.middleCols<3>(3 * index);
      if (!(uvs.abs() < 1e6).all()) {
        return InvalidArgument("face ", index, " has a UV that is not finite or is beyond 1e6");
      }
      uvs.colwise() -= uvs.rowwise().mean().floor().eval();  // Textures repeat.
      Facet& facet = result_.facets_[index];
      facet.positions << uvs.row(0) * size_.width - 0.5, (1 - uvs.row(1)) * size_.height - 0.5,
          Eigen::RowVector3d::Ones();
      const Eigen::Matrix3d rest = RestCorners(index);
      facet.shown = HasArea(rest) && HasArea(facet.positions);
      if (!facet.shown) continue;
      const Eigen::Matrix2d in_texture = Sides(facet.positions).topRows<2>();
      readable_sides[index] = in_texture.determinant() < 0 ? 1 : -1;
      texel_lengths += std::abs(in_texture.determinant()) *
                       (Sides(rest) * in_texture.inverse()).colwise().norm().transpose().array();
    }
    if (!(texel_lengths > 0).all()) {
      return InvalidArgument("no face has an area both on the mesh and in the texture's UVs");
    }
    if (texel_lengths.maxCoeff() > 1.1 * texel_lengths.minCoeff()) {
      stretch_ = (texel_lengths / texel_lengths.minCoeff()).min(16);
    }
    const std::vector<int> sides = FindTexturedSides(mesh_, readable_sides);
    for (int index = 0; index < count; ++index) {
      result_.facets_[index].front_sign = sides[index];
      result_.facets_[index].mirrored = sides[index] == -readable_sides[index];
    }
    return absl::OkStatus();
  }

  absl::Status Place(const PhotoMapping& mapping) {
    const Camera& camera = mapping.camera;
    LAMINA_RETURN_IF_ERROR(ValidateCamera(camera));
    if (camera.width != 0 && (camera.width != size_.width || camera.height != size_.height)) {
      return InvalidArgument("the reference photo is ", size_.width, "x", size_.height,
                             " pixels, but its camera is for ", camera.width, "x", camera.height);
    }
    if (!mapping.camera_from_template.matrix().allFinite()) {
      return InvalidArgument("the reference photo's pose has an entry that is not finite");
    }
    result_.camera_ = camera;
    result_.photo_ = true;
    bool any_in_front = false;
    for (int index = 0; index < result_.facet_count(); ++index) {
      Facet& facet = result_.facets_[index];
      facet.positions = mapping.camera_from_template.linear() * RestCorners(index);
      facet.positions.colwise() += mapping.camera_from_template.translation();
      const double volume = facet.positions.determinant();
      const bool in_front = facet.positions.row(2).minCoeff() > 0;
      any_in_front = any_in_front || in_front;
      facet.front_sign = volume < 0 ? 1 : -1;
      facet.shown = in_front && volume != 0 && HasArea(facet.positions) && LensReaches(facet);
    }
    if (any_in_front) return absl::OkStatus();
    return InvalidArgument(
        "the mesh is behind the reference photo's camera, which looks along +z; "
        "give the mesh in that camera's frame, or give its pose");
  }

  // Far from the axis a lens's polynomial turns back, and would bring the facet into the image.
  bool LensReaches(const Facet& facet) const {
    const Camera& camera = result_.camera_;
    for (int k = 0; k < 3; ++k) {
      const Eigen::Vector2d ray = facet.positions.col(k).hnormalized();
      const Eigen::Vector2d pixel = camera.PixelFromNormalized(ray);
      if (!(pixel.norm() < 1e6)) return false;
      const Eigen::Matrix2d jacobian = camera.PixelJacobian(ray);
      if (!(jacobian.determinant() > 0 && jacobian.trace() > 0)) return false;
    }
    return true;
  }

  // Whether a facet is too small for a lens to bend its edges out of their bounding box.
  bool IsTiny(const Facet& facet) const {
    constexpr double kTinyPixels = 8;
    const Eigen::Matrix<double, 2, 3> rays = facet.positions.colwise().hnormalized();
    const double extent = (rays.rowwise().maxCoeff() - rays.rowwise().minCoeff()).maxCoeff();
    return extent * std::max(result_.camera_.fx, result_.camera_.fy) < kTinyPixels;
  }

  // Edges that a lens has `bent` are followed in steps.
  absl::InlinedVector<Eigen::Vector2d, 3 * kBentSteps> Outline(const Facet& facet,
                                                               bool bent) const {
    const int steps = bent ? kBentSteps : 1;
    absl::InlinedVector<Eigen::Vector2d, 3 * kBentSteps> outline;
    for (int k = 0; k < 3; ++k) {
      const Eigen::Vector3d from = facet.positions.col(k);
      const Eigen::Vector3d step = (facet.positions.col((k + 1) % 3) - from) / steps;
      for (int i = 0; i < steps; ++i) outline.push_back(result_.Project(from + i * step));
    }
    return outline;
  }

  // The pixels of an image of `size` within `margin` of the facet's bounding box.
  cv::Rect Extent(const Facet& facet, double margin, cv::Size size) const {
    if (!facet.shown) return {};
    Eigen::AlignedBox2d box;
    const bool bent = result_.camera_.Distorts() && !IsTiny(facet);
    for (const Eigen::Vector2d& pixel : Outline(facet, bent)) box.extend(pixel);
    const Eigen::Array2d limit(size.width, size.height);
    const Eigen::Array2i low = (box.min().array() - margin).max(0).min(limit).cast<int>();
    const Eigen::Array2i high = (box.max().array() + margin + 1).max(0).min(limit).cast<int>();
    return {cv::Point(low.x(), low.y()), cv::Point(high.x(), high.y())};
  }

  absl::Status ReadWorkingImage(const ImageView& image) {
    const cv::Rect whole(0, 0, size_.width, size_.height);
    cv::Rect region;
    for (const Facet& facet : result_.facets_) region |= Extent(facet, 1, whole.size());
    if (region.empty()) {
      return InvalidArgument("the mesh lies outside the reference photo; check its pose and unit");
    }
    const int margin = 8 + std::max(region.width, region.height) / 100;
    region = (region - cv::Point(margin, margin) + cv::Size(2 * margin, 2 * margin)) & whole;

    const Eigen::Array2d stretched = stretch_ * Eigen::Array2d(region.width, region.height);
    const Eigen::Array2d zoom =
        stretch_ * std::min(1.0, Appearance::kMaxSide / stretched.maxCoeff());
    int reduction = 1;
    while (reduction < 8 && 2 * reduction * zoom.maxCoeff() <= 1) reduction *= 2;
    std::vector<uint8_t> buffer;
    LAMINA_ASSIGN_OR_RETURN(const GreyImage grey, DecodeGrey(image, {reduction, region}, buffer));

    const cv::Point start((region.x - grey.origin.x) / reduction, 0);
    const cv::Mat1b source = grey.pixels.colRange(start.x, grey.pixels.cols);
    const Eigen::Array2d source_size(source.cols, source.rows);
    const Eigen::Array2d size =
        (source_size * reduction * zoom).round().max(1).min(Appearance::kMaxSide);
    cv::resize(source, result_.image_, cv::Size(cvRound(size.x()), cvRound(size.y())), 0, 0,
               zoom.maxCoeff() > 1 ? cv::INTER_CUBIC : cv::INTER_AREA);
    result_.scale_ = size / source_size / reduction;
    const Eigen::Array2d origin(grey.origin.x + start.x * reduction, grey.origin.y);
    result_.offset_ = (0.5 - origin) * result_.scale_ - 0.5;
    return absl::OkStatus();
  }

  void IndexFacets() {
    std::vector<cv::Rect> boxes;
    boxes.reserve(result_.facets_.size());
    for (Facet& facet : result_.facets_) {
      boxes.push_back(Extent(facet, 1, result_.image_.size()));
      facet.shown = !boxes.back().empty();
      facet.weights_from_ray.setZero();
      if (facet.shown) facet.weights_from_ray = facet.positions.inverse();
    }
    result_.grid_ = FacetGrid(boxes, result_.image_.size());
  }

  void HideUnseenFacets() {
    constexpr double kLeastCosine = 0.15;  // 81° from head-on.
    for (Facet& facet : result_.facets_) {
      const Eigen::Vector3d centre = facet.positions.rowwise().mean();
      facet.shown =
          facet.shown &&
          std::abs(Normal(facet.positions).normalized().dot(centre.normalized())) > kLeastCosine;
      for (int k = 0; k < 4 && facet.shown; ++k) {
        Eigen::Vector3d sample = centre;
        if (k < 3) sample += 0.8 * (facet.positions.col(k) - centre);
        facet.shown = !result_.Hides(sample);
      }
    }
  }

  void DrawMask() {
    constexpr int kFractionBits = 4;
    result_.mask_ = cv::Mat1b::zeros(result_.image_.size());
    std::vector<cv::Point> outline;
    for (const Facet& facet : result_.facets_) {
      if (!facet.shown) continue;
      outline.clear();
      for (const Eigen::Vector2d& pixel : Outline(facet, result_.camera_.Distorts())) {
        // Far corners are drawn nearer, since OpenCV walks every row down to the image.
        const Eigen::Array2d fixed = pixel.array().max(-3e4).min(3e4) * (1 << kFractionBits);
        outline.emplace_back(cvRound(fixed.x()), cvRound(fixed.y()));
      }
      const cv::Point* points = outline.data();
      const int count = static_cast<int>(outline.size());
      cv::fillPoly(result_.mask_, &points, &count, 1, 255, cv::LINE_8, kFractionBits);
    }
  }

  const Mesh& mesh_;
  ImageSize size_;
  Eigen::Array2d stretch_ = Eigen::Array2d::Ones();  // What makes the texels square.
  Appearance result_;
};

absl::StatusOr<std::shared_ptr<const Appearance>> Appearance::Create(
    const Mesh& mesh, const AppearanceSource& source) try {
  LAMINA_RETURN_IF_ERROR(ValidateMesh(mesh));
  LAMINA_ASSIGN_OR_RETURN(const ImageSize size, ReadImageSize(source.image));
  LAMINA_ASSIGN_OR_RETURN(Appearance appearance, AppearanceBuilder(mesh, size).Build(source));
  return std::make_shared<const Appearance>(std::move(appearance));
} catch (const std::exception& error) {
  return absl::InternalError(absl::StrCat("cannot prepare the surface's image: ", error.what()));
}

}  // namespace lamina

#include "lamina/core/align/repeats.h"

#include <algorithm>
#include <cmath>
#include <opencv2/imgproc.hpp>

#include "lamina/core/align/thresholds.h"

namespace lamina {
namespace {

constexpr int kRasterSide = 160;
constexpr int kMostRepeats = 4;

// The print on the flat rest shape, without its slow changes. It fills a corner of its matrices,
// so that their cyclic correlation does not wrap.
struct FlatPrint {
  cv::Mat1f detail = cv::Mat1f(2 * kRasterSide, 2 * kRasterSide, 0.0F);
  cv::Mat1f mask = detail.clone();
  float cell = 0;  // In the model's unit.
};

FlatPrint Flatten(const Appearance& appearance, const CleanMesh& clean, const SurfaceModel& model) {
  const Eigen::Matrix2Xf flat =
      model.axes.transpose().lazyProduct(model.rest.colwise() - model.center);
  const Eigen::Vector2f low = flat.rowwise().minCoeff();
  FlatPrint print;
  print.cell = (flat.rowwise().maxCoeff() - low).maxCoeff() / (kRasterSide - 1);
  const cv::Mat1b& image = appearance.image();
  const int step = std::max(1, std::max(image.cols, image.rows) / (3 * kRasterSide / 2));
  cv::Mat1b smooth;
  cv::blur(image, smooth, {step | 1, step | 1});
  cv::Mat1f sums = print.detail.clone();
  cv::Mat1f counts = print.detail.clone();
  for (int y = 0; y < image.rows; y += step) {
    for (int x = 0; x < image.cols; x += step) {
      std::optional<SurfacePoint> point = appearance.PointAt({x, y});
      if (point) point = clean.PointFromInput(*point);
      if (!point) continue;
      const Eigen::Vector2f place =
          (model.FlatPlaceOf(model.PointOf(*point, clean.mesh())) - low) / print.cell;
      const cv::Point cell(std::clamp(cvRound(place.x()), 0, kRasterSide - 1),
                           std::clamp(cvRound(place.y()), 0, kRasterSide - 1));
      sums(cell) += smooth(y, x);
      counts(cell) += 1;
      print.mask(cell) = 1;
    }
  }
  const auto local_mean = [&](double sigma) -> cv::Mat {
    cv::Mat1f sum;
    cv::Mat1f count;
    cv::GaussianBlur(sums, sum, {}, sigma);
    cv::GaussianBlur(counts, count, {}, sigma);
    return sum / (count + 1e-6);
  };
  print.detail = (local_mean(1) - local_mean(4)).mul(print.mask);
  return print;
}

// Σ a(p + shift) b(p), at each shift modulo the size.
cv::Mat1f Correlate(const cv::Mat1f& a, const cv::Mat1f& b) {
  cv::Mat first;
  cv::Mat second;
  cv::dft(a, first);
  cv::dft(b, second);
  cv::mulSpectrums(first, second, first, 0, true);
  cv::Mat1f sums;
  cv::idft(first, sums, cv::DFT_SCALE | cv::DFT_REAL_OUTPUT);
  return sums;
}

// The peaks of the normalised autocorrelation in one half-plane, in cells, the shortest first.
std::vector<Eigen::Vector2f> FindPeriods(const FlatPrint& print) {
  using namespace thresholds::repeat;
  const cv::Mat1f products = Correlate(print.detail, print.detail);
  const cv::Mat1f energies = Correlate(print.detail.mul(print.detail), print.mask);
  const auto at = [](const cv::Mat1f& sums, int x, int y) {
    return sums((y + sums.rows) % sums.rows, (x + sums.cols) % sums.cols);
  };
  const auto likeness = [&](int x, int y) {
    const float energy = std::sqrt(std::max(0.0F, at(energies, x, y) * at(energies, -x, -y)));
    return energy > kLeastOverlap * energies(0, 0) ? at(products, x, y) / energy : 0;
  };
  std::vector<Eigen::Vector2f> periods;
  for (int y = 0; y < kRasterSide; ++y) {
    for (int x = y == 0 ? 1 : -kRasterSide; x < kRasterSide; ++x) {
      if (!(likeness(x, y) > kLeastLikeness) || x * x + y * y < 9) continue;
      Eigen::Matrix3f around;
      for (int i = 0; i < 9; ++i) around(i) = likeness(x + i % 3 - 1, y + i / 3 - 1);
      if (around.maxCoeff() > around(1, 1)) continue;
      const auto summit = [](const Eigen::Vector3f& values) {
        return (values[2] - values[0]) / (2 * (2 * values[1] - values[0] - values[2]) + 1e-6F);
      };
      periods.emplace_back(x + summit(around.col(1)), y + summit(around.row(1)));
    }
  }
  std::ranges::sort(periods, {}, [](const Eigen::Vector2f& period) { return period.norm(); });
  periods.resize(std::min<size_t>(periods.size(), kMostRepeats));
  return periods;
}

bool IsOverBorder(const MeshPoint& point) { return point.barycentric.minCoeff() < -0.01F; }

}  // namespace

Repeats::Repeats(const Appearance& appearance, const CleanMesh& clean, const SurfaceModel& model) {
  if (!model.planar) return;
  const FlatPrint print = Flatten(appearance, clean, model);
  const std::vector<Eigen::Vector2f> periods = FindPeriods(print);
  if (periods.empty()) return;
  finder_ = FacetFinder(Mesh{model.rest.cast<double>(), model.faces});
  const int step = 1 + model.faces.size() / 300;
  for (const Eigen::Vector2f& period : periods) {
    for (const float sign : {1.0F, -1.0F}) {
      Shift& shift = shifts_.emplace_back(Shift{sign * print.cell * model.axes * period, 0});
      for (int facet = 0; facet < std::ssize(model.faces); facet += step) {
        const Eigen::Vector3f middle = model.rest(Eigen::all, model.faces[facet]).rowwise().mean();
        if (IsOverBorder(finder_.Find(middle + shift.offset, facet))) shift.lost_share += step;
      }
      shift.lost_share /= model.faces.size();
    }
  }
}

std::vector<Observation> Repeats::Shifted(const SurfaceModel& model,
                                          std::span<const Observation> inliers, int index) const {
  const auto& [offset, lost_share] = shifts_[index];
  float may_lose = thresholds::repeat::kMostFoundInStrip * lost_share * inliers.size();
  std::vector<Observation> shifted;
  for (Observation inlier : inliers) {
    inlier.point = finder_.Find(PositionOf(inlier, model, model.rest) + offset, inlier.point.facet);
    if (!IsOverBorder(inlier.point)) {
      shifted.push_back(inlier);
    } else if (--may_lose < 0) {
      return {};
    }
  }
  return shifted;
}

}  // namespace lamina

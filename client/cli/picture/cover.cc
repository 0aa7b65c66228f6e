#include "lamina/client/cli/picture/cover.h"

#include <cmath>
#include <opencv2/imgproc.hpp>
#include <vector>

#include "lamina/client/cli/picture/colour.h"

namespace lamina::cli {
namespace {

// Costs are standard deviations, squared.
constexpr float kSurelyCovered = 16;
constexpr float kSurelyPrint = 6;
constexpr float kUnlikeCover = 9;
constexpr float kFaintContrast = 25;  // In grey levels.
constexpr int kLeastCoverPixels = 12;
constexpr int kWidestHole = 31;

cv::Rect Widened(const cv::Rect& box, int margin, cv::Size within) {
  return (box - cv::Point(margin, margin) + cv::Size(2 * margin, 2 * margin)) &
         cv::Rect({}, within);
}

// How badly the print explains each pixel of `inner`, allowing for misalignment and shading.
cv::Mat1f MisfitOf(const cv::Mat3b& seen, const cv::Mat4b& expected, const cv::Mat1b& inner) {
  constexpr float kMisalignment = 1.2F;
  cv::Mat3b soft_seen;
  cv::Mat4b soft;
  cv::GaussianBlur(seen, soft_seen, {3, 3}, 0);
  cv::GaussianBlur(expected, soft, {3, 3}, 0);
  cv::Mat1f misfit = cv::Mat1f::zeros(seen.size());
  for (int y = 1; y + 1 < seen.rows; ++y) {
    for (int x = 1; x + 1 < seen.cols; ++x) {
      if (inner(y, x) == 0) continue;
      const auto at = [&](int across, int down) {
        return Opaque(BgraOf(soft(y + down, x + across)));
      };
      const Bgra print = at(0, 0);
      const Bgra difference = BgraOf(soft_seen(y, x)) - print;
      const float noise = 4 + 0.025F * print.head<3>().mean();
      if (difference.square().sum() < kSurelyPrint * noise * noise) continue;
      misfit(y, x) = ColourTolerance(noise)
                         .Along(0.08F * print)
                         .Along(kMisalignment / 2 * (at(1, 0) - at(-1, 0)))
                         .Along(kMisalignment / 2 * (at(0, 1) - at(0, -1)))
                         .Along(0.5F * (at(1, 0) + at(-1, 0) + at(0, 1) + at(0, -1) - 4 * print))
                         .Cost(difference);
    }
  }
  return misfit;
}

class Correlation {
 public:
  void Add(const Bgra& a, const Bgra& b) {
    sums_ += Eigen::Array3d((a * b).sum(), a.square().sum(), b.square().sum());
  }
  bool Exceeds(float least) const { return sums_[0] > least * std::sqrt(sums_[1] * sums_[2]); }

 private:
  Eigen::Array3d sums_ = Eigen::Array3d::Zero();
};

// Specks come from misalignment. A part that has the print's pattern is print in a strange light.
cv::Mat1b CoreOfCover(const cv::Mat3b& seen, const cv::Mat4b& expected, const cv::Mat1f& misfit,
                      const cv::Mat1b& suspect) {
  struct Part {
    int suspect_pixels = 0;
    Correlation inside;
    Correlation with_outline;  // Which a cover has, and the print has not.
  };
  cv::Mat1b core;
  cv::erode(misfit > kSurelyCovered, core, cv::Mat());
  cv::Mat1i labels;
  std::vector<Part> parts(cv::connectedComponents(core, labels));
  const cv::Rect all({}, core.size());
  for (int y = 0; y < core.rows; ++y) {
    for (int x = 0; x < core.cols; ++x) {
      if (core(y, x) == 0) continue;
      Part& part = parts[labels(y, x)];
      part.suspect_pixels += suspect(y, x) != 0 ? 1 : 0;
      for (const cv::Point step : {cv::Point(3, 0), {0, 3}, {-3, 0}, {0, -3}}) {
        const cv::Point other = cv::Point(x, y) + step;
        if (!all.contains(other) || expected(other)[3] < 250) continue;
        const Bgra here = BgraOf(seen(y, x));
        const Bgra there = BgraOf(seen(other));
        const Bgra print = (here.max(there) > kClippedLevel)
                               .select(0, BgraOf(expected(other)) - BgraOf(expected(y, x)));
        part.with_outline.Add(there - here, print);
        if (core(other) != 0) part.inside.Add(there - here, print);
      }
    }
  }
  for (int y = 0; y < core.rows; ++y) {
    for (int x = 0; x < core.cols; ++x) {
      if (core(y, x) == 0) continue;
      const Part& part = parts[labels(y, x)];
      const float beyond_chance =
          std::min(0.55F, 0.22F + 3.5F / std::sqrt(1.0F + part.suspect_pixels));
      if (part.suspect_pixels < kLeastCoverPixels || part.inside.Exceeds(beyond_chance) ||
          part.with_outline.Exceeds(0.75F))
        core(y, x) = 0;
    }
  }
  return core;
}

// A few pixels of a hand can match the print by chance.
void RemoveIslands(cv::Mat1b& mask) {
  constexpr int kLeastPixels = 16;
  cv::Mat1i labels;
  std::vector<int> sizes(cv::connectedComponents(mask, labels), 0);
  for (int y = 0; y < mask.rows; ++y) {
    for (int x = 0; x < mask.cols; ++x) ++sizes[labels(y, x)];
  }
  for (int y = 0; y < mask.rows; ++y) {
    for (int x = 0; x < mask.cols; ++x) {
      if (sizes[labels(y, x)] < kLeastPixels) mask(y, x) = 0;
    }
  }
}

// Around each pixel, the sum of the colours in `mask`. Opaque() makes it their mean.
cv::Mat4f ColoursNear(const cv::Mat3b& seen, const cv::Mat1b& mask, int side) {
  cv::Mat4b masked;
  cv::cvtColor(seen, masked, cv::COLOR_BGR2BGRA);
  masked.setTo(0, mask == 0);
  cv::Mat4f sums;
  cv::boxFilter(masked, sums, CV_32F, {side, side}, {-1, -1}, false);
  return sums;
}

}  // namespace

// Where skin happens to match the print, a pixel says nothing. Such pixels go to whichever of the
// sure ones they can reach without crossing an edge in the frame.
cv::Mat1b FindCover(const cv::Mat3b& seen, const cv::Mat4b& expected, const cv::Mat1b& inner,
                    const cv::Mat1b& suspect) {
  constexpr int kPrint = 1;
  constexpr int kCover = 2;
  cv::Mat1b suspect_pixels;
  cv::resize(suspect, suspect_pixels, seen.size(), 0, 0, cv::INTER_NEAREST);
  const cv::Rect box = Widened(cv::boundingRect(suspect_pixels), kWidestHole, seen.size());
  const cv::Mat3b part = seen(box);
  const cv::Mat1f misfit = MisfitOf(part, expected(box), inner(box));
  const cv::Mat1b core = CoreOfCover(part, expected(box), misfit, suspect_pixels(box));
  if (cv::countNonZero(core) == 0) return {};

  const cv::Mat4f near = ColoursNear(part, core, kWidestHole / 3 | 1);
  const cv::Mat4f far = ColoursNear(part, core, kWidestHole);
  cv::Mat1b print(box.size(), 255);
  cv::Mat1b reached = cv::Mat1b::zeros(box.size());
  cv::Mat1b skin_like = cv::Mat1b::zeros(box.size());
  cv::Mat1b gaps = cv::Mat1b::zeros(box.size());  // Print beyond doubt, however narrow.
  for (int y = 0; y < part.rows; ++y) {
    for (int x = 0; x < part.cols; ++x) {
      if (far(y, x)[3] == 0) {
        // Beyond the surface, this may be the arm.
        print(y, x) = inner(box.y + y, box.x + x);
        continue;
      }
      reached(y, x) = 255;
      const Bgra skin = Opaque(BgraOf(near(y, x)[3] > 0 ? near(y, x) : far(y, x)));
      const Bgra difference = BgraOf(part(y, x)) - skin;
      // A hand has dark creases, and a dark rim.
      const float shading = difference.sum() < 0 ? 0.22F : 0.1F;
      const float unlike = ColourTolerance(6).Along(shading * skin).Cost(difference);
      const Bgra misprint = BgraOf(part(y, x)) - Opaque(BgraOf(expected(box.y + y, box.x + x)));
      if (unlike < kUnlikeCover && misprint.abs().maxCoeff() > kFaintContrast)
        skin_like(y, x) = 255;
      if (unlike < kUnlikeCover || misfit(y, x) > kSurelyPrint) print(y, x) = 0;
      if (unlike > 3 * kUnlikeCover && misfit(y, x) == 0 && inner(box.y + y, box.x + x) != 0)
        gaps(y, x) = 255;
    }
  }
  cv::erode(print, print, cv::Mat());
  print |= gaps;
  RemoveIslands(print);
  cv::Mat1i owners = cv::Mat1i::zeros(box.size());
  owners.setTo(kPrint, print);
  owners.setTo(kCover, core);
  cv::watershed(part, owners);
  cv::Mat1b cover = cv::Mat1b::zeros(seen.size());
  // The watershed leaves the line between the two to neither.
  cover(box).setTo(255, ((owners == kCover) & reached) | ((owners != kPrint) & skin_like));
  cv::medianBlur(cover, cover, 5);
  return cover;
}

// A pixel on the edge is a mixture of the cover's colour nearby and the print's.
cv::Mat4b CutOutCover(const cv::Mat3b& seen, const cv::Mat4b& expected, const cv::Mat1b& cover) {
  const int scale = seen.cols / cover.cols;
  const cv::Rect small = Widened(cv::boundingRect(cover), 4, cover.size());
  const cv::Rect box(small.tl() * scale, small.size() * scale);
  cv::Mat1b core, wide, nearby;
  cv::erode(cover(small), core, cv::Mat());
  cv::dilate(cover(small), wide, cv::Mat());
  cv::blur(wide / 2 + core / 2 + 1, nearby, {3, 3});
  cv::resize(nearby, nearby, box.size());
  cv::Mat3b small_seen;
  cv::resize(seen(box), small_seen, small.size(), 0, 0, cv::INTER_AREA);
  const cv::Mat4f skins = ColoursNear(small_seen, core, 9);

  cv::Mat4b layer = cv::Mat4b::zeros(seen.size());
  for (int y = 0; y < box.height; ++y) {
    for (int x = 0; x < box.width; ++x) {
      if (nearby(y, x) <= 1) continue;
      const cv::Point at = box.tl() + cv::Point(x, y);
      const Bgra own = BgraOf(seen(at));
      const cv::Vec4f& sum = skins(y / scale, x / scale);
      const Bgra skin = sum[3] > 0 ? Opaque(BgraOf(sum)) : own;
      const float place = nearby(y, x) / 255.0F;
      float share = std::clamp(4 * place - 1.2F, 0.0F, 1.0F);
      if (place < 1 && expected(at)[3] > 0 && sum[3] > 0) {
        const Bgra print = Opaque(BgraOf(expected(at)));
        const Bgra contrast = skin - print;
        // On a busy print, its colour at one pixel is a guess.
        float doubt = kFaintContrast * kFaintContrast;
        for (const cv::Point step : {cv::Point(1, 1), {1, -1}, {-1, 1}, {-1, -1}}) {
          const cv::Point other = at + step * scale;
          if (box.contains(other) && expected(other)[3] == 255)
            doubt += 2 * (BgraOf(expected(other)) - print).square().sum();
        }
        share =
            (((own - print) * contrast).sum() + doubt * share) / (contrast.square().sum() + doubt);
        share = std::clamp(1.4F * share - 0.2F, std::max(0.0F, 6 * place - 3.8F), 2.2F);
        share = std::min({share, 5 * place, 1.0F});
      }
      Store(share * (skin + share * (own - skin)), layer(at));
    }
  }
  return layer;
}

}  // namespace lamina::cli

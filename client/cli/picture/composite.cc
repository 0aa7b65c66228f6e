#include "lamina/client/cli/picture/composite.h"

#include <cstring>
#include <opencv2/imgproc.hpp>

namespace lamina::cli {
namespace {

cv::Mat1b AlphaChannel(const cv::Mat4b& image) {
  cv::Mat1b alpha;
  cv::extractChannel(image, alpha, 3);
  return alpha;
}

// The mean of the nearest pixels where `tainted` is 0, or else the pixel itself.
Bgra BackgroundAt(const cv::Mat3b& seen, const cv::Mat1b& tainted, cv::Point at, int reach) {
  const cv::Rect all({}, seen.size());
  for (int distance = 1; distance <= reach; ++distance) {
    Bgra sum = Bgra::Zero();
    const int slant = (7 * distance + 5) / 10;
    for (const cv::Point step :
         {cv::Point(distance, 0), {0, distance}, {slant, slant}, {slant, -slant}}) {
      for (const cv::Point other : {at + step, at - step}) {
        if (all.contains(other) && tainted(other) == 0) sum += BgraOf(seen(other));
      }
    }
    if (sum[3] > 0) return Opaque(sum);
  }
  return BgraOf(seen(at));
}

}  // namespace

void Composite(const SurfaceSighting& sighting, const cv::Mat4b& painting, cv::Mat3b& frame) {
  constexpr int kFaintest = 6;
  const cv::Mat4b lit = sighting.blur.Apply(sighting.light.Shine(painting));
  // Along the outline the frame mixes the old print with the background, also where the mesh falls
  // a little short. There the background is taken from further out.
  const int slack = sighting.scale + 1;
  const cv::Mat square = cv::Mat::ones(2 * slack + 1, 2 * slack + 1, CV_8U);
  const cv::Mat1b surface = sighting.blur.Apply(AlphaChannel(sighting.print));
  cv::Mat1b near_surface, near_picture;
  cv::dilate(surface, near_surface, square);
  cv::dilate(AlphaChannel(lit), near_picture, square);
  const cv::Mat1b tainted = near_surface > kFaintest;
  const int reach = 2 * slack + cvCeil(5 * sighting.blur.longest) + 2;

  const cv::Point origin = sighting.window.tl();
  const cv::Rect part = (sighting.window & cv::Rect({}, frame.size())) - origin;
  for (int y = part.y; y < part.br().y; ++y) {
    const cv::Vec4b* covers = sighting.cover.empty() ? nullptr : sighting.cover[y];
    const cv::Vec4b* pictures = lit[y];
    const uint8_t* nears = near_picture[y];
    cv::Vec3b* pixels = frame[y + origin.y];
    for (int x = part.x, end = part.br().x; x < end; ++x) {
      if (nears[x] == 0) continue;
      cv::Vec3b& pixel = pixels[x + origin.x];
      const bool covered = covers != nullptr && covers[x][3] > 0;
      if (pictures[x][3] == 255 && !covered) {
        std::memcpy(pixel.val, pictures[x].val, 3);
        continue;
      }
      const Bgra filmed = BgraOf(pixel);
      Bgra under = filmed;
      if (surface(y, x) < 255 - kFaintest && tainted(y, x) != 0) {
        const float opacity = std::min(1.0F, 1.0F * nears[x] / near_surface(y, x));
        under += opacity * (BackgroundAt(sighting.seen, tainted, {x, y}, reach) - filmed);
      }
      Bgra shown = Over(BgraOf(pictures[x]), under);
      if (covered) {
        // What shows through the picture has the cover in it already.
        const Bgra cover = BgraOf(covers[x]);
        const Bgra own = cover[3] / 255 * filmed;
        shown = Over(own + pictures[x][3] / 255.0F * (cover - own), shown);
      }
      Store(shown, pixel);
    }
  }
}

}  // namespace lamina::cli

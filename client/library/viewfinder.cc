#include "lamina/client/library/viewfinder.h"

#include <turbojpeg.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <opencv2/imgproc.hpp>

#include "lamina/core/decode/decode.h"
#include "lamina/proto/convert/convert.h"

namespace lamina::client {
namespace {

// The quality moves within its bounds to keep a region at this size.
constexpr double kRegionBytes = 60'000;
constexpr int kLowestQuality = 40;
constexpr int kHighestQuality = 92;
constexpr size_t kLeastBytesToCrop = 140'000;
// The server detects the surface at no more than this.
constexpr int kLongestSideOfLiveView = 1000;
// The region's motion is measured over this many results.
constexpr size_t kSightings = 4;
// However far ahead a frame is, the motion is not expected to last longer.
constexpr int64_t kMostFramesAhead = 12;
// The motion may turn, so each side also moves out at this share of the highest recent speed.
constexpr double kTurning = 0.6;
// A surface that has outrun its region gets so much room again, and loses it slowly.
constexpr double kWarinessKeptEachFrame = 0.995;
constexpr double kSpeedKeptEachFrame = 0.99;
// As a share of the region's size in a frame.
constexpr double kLeastSpeed = 0.004;
constexpr double kMostSpeed = 0.05;

std::optional<std::string> CompressGrey(const cv::Mat1b& pixels, int quality) {
  const std::unique_ptr<void, decltype(&tjDestroy)> encoder(tjInitCompress(), tjDestroy);
  unsigned char* bytes = nullptr;
  unsigned long size = 0;
  const int failed =
      tjCompress2(encoder.get(), pixels.data, pixels.cols, static_cast<int>(pixels.step),
                  pixels.rows, TJPF_GRAY, &bytes, &size, TJSAMP_GRAY, quality, TJFLAG_ACCURATEDCT);
  const std::unique_ptr<unsigned char, decltype(&tjFree)> owner(bytes, tjFree);
  if (failed != 0) return std::nullopt;
  return std::string(bytes, bytes + size);
}

// The region's corner and size are multiples of its reduction. Empty if the image is broken.
cv::Mat1b Cut(const ImageView& image, const Region& region, std::vector<uint8_t>& buffer) {
  // The decoder reduces by powers of two, which costs a JPEG nothing.
  const int early = std::min(8, region.reduction & -region.reduction);
  const cv::Rect wanted(region.x, region.y, region.width, region.height);
  const absl::StatusOr<GreyImage> grey =
      DecodeGrey(image, {.reduction = early, .region = wanted}, buffer);
  if (!grey.ok()) return {};
  cv::Mat1b exact =
      grey->pixels(cv::Rect((wanted.tl() - grey->origin) / early, wanted.size() / early));
  if (early == region.reduction) return exact;
  cv::Mat1b reduced;
  cv::resize(exact, reduced, wanted.size() / region.reduction, 0, 0, cv::INTER_AREA);
  return reduced;
}

struct Span {
  double start;
  double end;
};

std::array<Span, 2> SpansOf(const v1::Region& region) {
  const double x = region.x();
  const double y = region.y();
  return {Span{x, x + region.width()}, Span{y, y + region.height()}};
}

// The start and length of a span, stretched to where its ends are heading, in whole blocks.
std::pair<int, int> Stretch(const Span& now, const Span& earlier, double steps, double margin,
                            int block, int whole) {
  const double low = now.start + std::min(0.0, steps * (now.start - earlier.start)) - margin;
  const double high = now.end + std::max(0.0, steps * (now.end - earlier.end)) + margin;
  const int blocks = whole / block;
  const auto first = static_cast<int>(std::clamp<double>(low / block, 0, blocks));
  const auto last = static_cast<int>(std::clamp<double>(std::ceil(high / block), first, blocks));
  return {first * block, (last - first) * block};
}

}  // namespace

bool Viewfinder::Suits(const v1::Frame& frame) {
  return !frame.has_part() && frame.image().data().size() >= kLeastBytesToCrop;
}

std::optional<v1::Frame> Viewfinder::Shoot(const v1::Frame& frame, int64_t place) {
  const absl::StatusOr<ImageView> image = FromProto(frame.image());
  const absl::StatusOr<ImageSize> whole = image.ok() ? ReadImageSize(*image) : image.status();
  if (!whole.ok()) return std::nullopt;
  const bool in_full = seen_.empty() && !live_;
  if (in_full && image->format == ImageFormat::kEncoded) return std::nullopt;
  const Region region = RegionFor(place, *whole);
  if (region.width == 0 || region.height == 0) return std::nullopt;
  const cv::Mat1b pixels = Cut(*image, region, buffer_);
  if (pixels.empty()) return std::nullopt;
  std::optional<std::string> jpeg = CompressGrey(pixels, in_full ? kHighestQuality : quality_);
  if (!jpeg) return std::nullopt;
  if (!in_full) AdjustQuality(jpeg->size());

  v1::Frame shot;
  shot.set_id(frame.id());
  if (frame.has_timestamp_seconds()) shot.set_timestamp_seconds(frame.timestamp_seconds());
  *shot.mutable_outputs() = frame.outputs();
  shot.mutable_image()->set_data(*std::move(jpeg));
  if (in_full) return shot;
  v1::ImagePart& part = *shot.mutable_part();
  part.set_x(region.x);
  part.set_y(region.y);
  part.set_reduction(region.reduction);
  part.set_whole_width(whole->width);
  part.set_whole_height(whole->height);
  return shot;
}

void Viewfinder::See(const v1::FrameResult& result, int64_t place) {
  if (result.status() == v1::FRAME_STATUS_DROPPED) return;
  if (!result.has_next_region()) return Forget();
  wariness_ *= kWarinessKeptEachFrame;
  seen_.push_back({place, result.next_region()});
  if (seen_.size() > kSightings) seen_.pop_front();
  const auto frames = static_cast<double>(std::max<int64_t>(1, place - seen_.front().place));
  const auto now = SpansOf(result.next_region());
  const auto earlier = SpansOf(seen_.front().region);
  for (int axis = 0; axis < 2; ++axis) {
    const double step = std::max(std::abs(now[axis].start - earlier[axis].start),
                                 std::abs(now[axis].end - earlier[axis].end));
    const double length = std::max(1.0, now[axis].end - now[axis].start);
    speeds_[axis] = std::clamp(std::max(kSpeedKeptEachFrame * speeds_[axis], step / frames),
                               kLeastSpeed * length, kMostSpeed * length);
  }
}

void Viewfinder::Outrun() {
  Forget();
  wariness_ = 1;
}

Region Viewfinder::RegionFor(int64_t place, const ImageSize& whole) const {
  if (seen_.empty()) {
    const int longest = std::max(whole.width, whole.height);
    const int reduction =
        live_ ? std::min(kMostReduction, 1 + (longest - 1) / kLongestSideOfLiveView) : 1;
    return {0, 0, whole.width / reduction * reduction, whole.height / reduction * reduction,
            reduction};
  }
  const auto& [last_place, last] = seen_.back();
  const auto& [first_place, first] = seen_.front();
  const auto ahead = static_cast<double>(std::min(kMostFramesAhead, place - last_place));
  const double steps = ahead / static_cast<double>(std::max<int64_t>(1, last_place - first_place));
  const double turning = kTurning * (1 + wariness_) * ahead;
  const int reduction = std::clamp(last.reduction(), 1, kMostReduction);
  const auto now = SpansOf(last);
  const auto earlier = SpansOf(first);
  const auto [x, width] =
      Stretch(now[0], earlier[0], steps, turning * speeds_[0], reduction, whole.width);
  const auto [y, height] =
      Stretch(now[1], earlier[1], steps, turning * speeds_[1], reduction, whole.height);
  return {x, y, width, height, reduction};
}

void Viewfinder::AdjustQuality(size_t bytes) {
  const auto step =
      static_cast<int>(std::lround(15 * std::log2(kRegionBytes / static_cast<double>(bytes))));
  quality_ = std::clamp(quality_ + step, kLowestQuality, kHighestQuality);
}

}  // namespace lamina::client

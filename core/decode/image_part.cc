#include "lamina/core/decode/image_part.h"

#include <algorithm>

#include "lamina/core/geometry/status.h"

namespace lamina {
namespace {

// Whether `count` reduced pixels from `start` cover `wanted`, along an axis of `whole` pixels. A
// searched region has a margin, of which the outer half may be missing; so may the frame's last
// pixels, which fill no reduced one.
bool Covers(int start, int count, int reduction, const cv::Range& wanted, int whole) {
  const int slack = wanted.size() / 25;
  const int begin = wanted.start > 0 ? wanted.start + slack : 0;
  const int end = wanted.end < whole ? wanted.end - slack : whole;
  return start <= begin && start + (count + 1) * reduction > end;
}

}  // namespace

absl::Status CheckPart(const ImagePart& part, const ImageSize& stored) {
  LAMINA_RETURN_IF_ERROR(CheckRange("part.reduction", part.reduction, 1, kMostReduction));
  const auto fits = [&](int64_t start, int64_t count, int whole) {
    return start >= 0 && start + count * part.reduction <= whole;
  };
  if (fits(part.x, stored.width, part.whole.width) &&
      fits(part.y, stored.height, part.whole.height)) {
    return absl::OkStatus();
  }
  return InvalidArgument("the image of ", stored.width, "x", stored.height, " pixels, enlarged ",
                         part.reduction, " times at (", part.x, ", ", part.y,
                         "), is not inside the whole of ", part.whole.width, "x",
                         part.whole.height);
}

absl::StatusOr<GreyImage> DecodePart(const ImageView& image, const cv::Rect& wanted,
                                     std::vector<uint8_t>& buffer) {
  ImageView stored = image;
  const ImagePart part = *std::exchange(stored.part, std::nullopt);
  LAMINA_ASSIGN_OR_RETURN(const GreyImage grey, DecodeGrey(stored, {}, buffer));
  const cv::Mat1b& pixels = grey.pixels;
  const bool suffices =
      Covers(part.x, pixels.cols, part.reduction, {wanted.x, wanted.br().x}, part.whole.width) &&
      Covers(part.y, pixels.rows, part.reduction, {wanted.y, wanted.br().y}, part.whole.height);
  if (part.must_suffice && !suffices) {
    return absl::OutOfRangeError("the surface must be looked for outside the part that was given");
  }
  return GreyImage{pixels, {part.x, part.y}, part.reduction, part.whole};
}

}  // namespace lamina

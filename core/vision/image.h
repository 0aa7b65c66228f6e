// Images as callers hand them over.
#pragma once

#include <absl/status/statusor.h>

#include <cstdint>
#include <optional>
#include <span>

namespace lamina {

enum class ImageFormat {
  kEncoded,  // JPEG or PNG, told apart by content. EXIF orientation is ignored.
  kGrey8,
  kRgb8,
  kBgr8,
};

struct ImageSize {
  int width = 0;
  int height = 0;
};

inline constexpr int kMostReduction = 64;

// A rectangle of the camera's image, in its pixels, and by how much it may be reduced.
struct Region {
  int x = 0;
  int y = 0;
  int width = 0;
  int height = 0;
  int reduction = 1;
};

// Says that a frame shows only a part of the camera's image: its pixel (0, 0) is the mean of the
// square of `reduction` pixels a side whose first is (x, y).
struct ImagePart {
  int x = 0;
  int y = 0;
  int reduction = 1;
  ImageSize whole = {};
  // If the surface must be looked for beyond the part, fail with OutOfRange instead of making do.
  bool must_suffice = true;
};

// Does not own its bytes.
struct ImageView {
  ImageFormat format = ImageFormat::kEncoded;
  std::span<const uint8_t> bytes = {};
  // For the raw formats only. A stride of 0 means rows without padding.
  int width = 0;
  int height = 0;
  int stride = 0;
  // For frames only.
  std::optional<ImagePart> part = std::nullopt;
};

// Reads no more than a header, so a limit can be checked before anything is decoded. Refuses a raw
// image whose bytes do not cover its size. Of a part, it gives the size of the whole.
absl::StatusOr<ImageSize> ReadImageSize(const ImageView& image);

}  // namespace lamina

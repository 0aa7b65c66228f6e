// Images as callers hand them over.
#pragma once

#include <absl/status/statusor.h>

#include <cstdint>
#include <span>

namespace lamina {

enum class ImageFormat {
  kEncoded,  // JPEG or PNG, told apart by content. EXIF orientation is ignored.
  kGrey8,
  kRgb8,
  kBgr8,
};

// Does not own its bytes.
struct ImageView {
  ImageFormat format = ImageFormat::kEncoded;
  std::span<const uint8_t> bytes = {};
  // For the raw formats only. A stride of 0 means rows without padding.
  int width = 0;
  int height = 0;
  int stride = 0;
};

struct ImageSize {
  int width = 0;
  int height = 0;
};

// Reads no more than a header, so a limit can be checked before anything is decoded. Refuses a raw
// image whose bytes do not cover its size.
absl::StatusOr<ImageSize> ReadImageSize(const ImageView& image);

}  // namespace lamina

#include "lamina/core/decode/decode.h"

#include <algorithm>
#include <array>
#include <exception>

#include "lamina/core/decode/codecs.h"
#include "lamina/core/decode/image_part.h"
#include "lamina/core/geometry/status.h"

namespace lamina {
namespace {

bool IsJpeg(std::span<const uint8_t> bytes) {
  return bytes.size() >= 2 && bytes[0] == 0xff && bytes[1] == 0xd8;
}

bool IsPng(std::span<const uint8_t> bytes) {
  constexpr std::array<uint8_t, 4> kSignature = {0x89, 'P', 'N', 'G'};
  return bytes.size() >= 4 && std::equal(kSignature.begin(), kSignature.end(), bytes.begin());
}

int64_t RowBytes(const ImageView& image) {
  return int64_t{image.width} * (image.format == ImageFormat::kGrey8 ? 1 : 3);
}

int64_t Stride(const ImageView& image) {
  return image.stride == 0 ? RowBytes(image) : image.stride;
}

absl::StatusOr<ImageSize> ReadRawSize(const ImageView& image) {
  if (image.width <= 0 || image.height <= 0) {
    return InvalidArgument("the raw image is ", image.width, "x", image.height,
                           " pixels, but its width and height must be positive");
  }
  if (Stride(image) < RowBytes(image)) {
    return InvalidArgument("the raw image's stride is ", image.stride, ", but a row takes ",
                           RowBytes(image), " bytes");
  }
  const uint64_t needed =
      static_cast<uint64_t>(Stride(image)) * (image.height - 1) + RowBytes(image);
  if (image.bytes.size() < needed) {
    return InvalidArgument("the raw image has ", image.bytes.size(), " bytes, but ", image.width,
                           "x", image.height, " pixels at a stride of ", Stride(image), " take ",
                           needed);
  }
  return ImageSize{image.width, image.height};
}

GreyImage DecodeRaw(const ImageView& image, const DecodeJob& job) {
  const cv::Rect& region = job.region;
  const uint8_t* const first_row = image.bytes.data() + region.y * Stride(image);
  if (image.format == ImageFormat::kGrey8 && job.reduction == 1) {
    const cv::Mat1b view(region.height, region.width, const_cast<uint8_t*>(first_row) + region.x,
                         Stride(image));
    return {view, region.tl(), 1, {}};
  }
  RowReducer reducer(job, image.format);
  for (int y = 0; y < region.height; ++y) reducer.Add(first_row + y * Stride(image));
  return reducer.Result();
}

// The part of [start, start + length) inside [0, size), widened to whole blocks.
cv::Range BlockRange(int start, int length, int size, int block) {
  const int begin = std::clamp(start, 0, size);
  const int end = static_cast<int>(std::clamp<int64_t>(int64_t{start} + length, 0, size));
  if (end <= begin) return {0, 0};
  return {begin / block * block, std::min(size, (end + block - 1) / block * block)};
}

absl::StatusOr<GreyImage> DecodeAnyFormat(const ImageView& image, const DecodeJob& job) try {
  if (image.format != ImageFormat::kEncoded) return DecodeRaw(image, job);
  return IsJpeg(image.bytes) ? DecodeJpeg(image.bytes, job) : DecodePng(image.bytes, job);
} catch (const std::exception& error) {
  return absl::ResourceExhaustedError(absl::StrCat("cannot decode the image: ", error.what()));
}

absl::StatusOr<ImageSize> ReadStoredSize(const ImageView& image) {
  if (image.format != ImageFormat::kEncoded) return ReadRawSize(image);
  if (image.bytes.empty()) return InvalidArgument("the image is empty");
  if (IsJpeg(image.bytes)) return ReadJpegSize(image.bytes);
  if (IsPng(image.bytes)) return ReadPngSize(image.bytes);
  return InvalidArgument("the image is neither a JPEG nor a PNG");
}

}  // namespace

absl::StatusOr<ImageSize> ReadImageSize(const ImageView& image) {
  LAMINA_ASSIGN_OR_RETURN(const ImageSize stored, ReadStoredSize(image));
  if (!image.part) return stored;
  LAMINA_RETURN_IF_ERROR(CheckPart(*image.part, stored));
  return image.part->whole;
}

absl::StatusOr<GreyImage> DecodeGrey(const ImageView& image, const DecodeOptions& options,
                                     std::vector<uint8_t>& buffer) {
  const int reduction = options.reduction;
  if (reduction != 1 && reduction != 2 && reduction != 4 && reduction != 8) {
    return InvalidArgument("reduction is ", reduction, ", but must be 1, 2, 4 or 8");
  }
  LAMINA_ASSIGN_OR_RETURN(const ImageSize size, ReadImageSize(image));
  if (int64_t{size.width} * size.height > kMaxImagePixels) {
    return InvalidArgument("the image is ", size.width, "x", size.height,
                           " pixels, but may have at most ", kMaxImagePixels);
  }
  const cv::Rect wanted = options.region.value_or(cv::Rect(0, 0, size.width, size.height));
  const cv::Range columns = BlockRange(wanted.x, wanted.width, size.width, reduction);
  const cv::Range rows = BlockRange(wanted.y, wanted.height, size.height, reduction);
  const cv::Rect region(columns.start, rows.start, columns.size(), rows.size());
  if (image.part) return DecodePart(image, region, buffer);
  // One pixel is decoded in place of none, so that a broken file is still refused.
  LAMINA_ASSIGN_OR_RETURN(
      GreyImage grey,
      DecodeAnyFormat(image, {region.empty() ? cv::Rect(0, 0, 1, 1) : region, reduction, buffer}));
  if (region.empty()) grey.pixels.release();
  grey.full_size = size;
  return grey;
}

}  // namespace lamina

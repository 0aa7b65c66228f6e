// Image files, made ready for the service.
#pragma once

#include <absl/status/statusor.h>

#include <deque>
#include <opencv2/core/mat.hpp>
#include <string>

#include "lamina/client/formats/text/files.h"
#include "lamina/core/vision/image.h"
#include "lamina/v1/image.pb.h"

namespace lamina::formats {

// For messages.
inline constexpr const char* kImageFormats =
    "JPEG, PNG, HEIC, AVIF, TIFF, BMP, WebP, PNM or JPEG 2000";

// An upright 8-bit JPEG or PNG keeps its bytes and is not decoded. Anything else becomes raw
// pixels: turned as its EXIF says, and brought to 8 bits. Bytes that cannot be decoded are kept, so
// that SizeOf or the server names the cause.
v1::Image PrepareImage(std::string bytes);

// Refuses a file that is no image.
absl::StatusOr<v1::Image> ReadImage(const Path& path);
absl::StatusOr<v1::Image> ParseImage(const Path& name, std::string bytes);

// Only a TIFF can have more than 1.
int CountPages(const Path& path);

// As raw pixels, from page `first`, which counts from 0. It stops at one that cannot be decoded.
std::deque<v1::Image> ReadPages(const Path& path, int first, int count);

absl::StatusOr<ImageSize> SizeOf(const v1::Image& image);

// `pixels` is 8-bit grey or BGR.
v1::Image ImageFromPixels(const cv::Mat& pixels);

// As 8-bit BGR.
absl::StatusOr<cv::Mat> PixelsOf(const v1::Image& image);

// The alpha channel of an image file, upright and in 8 bits; empty if it has none.
absl::StatusOr<cv::Mat> ReadAlpha(const Path& path);

// The extension, such as ".png", chooses the format.
absl::StatusOr<std::string> EncodeImage(const cv::Mat& pixels, const std::string& extension);
absl::Status WriteImage(const Path& path, const cv::Mat& pixels);

struct EncodedImage {
  std::string bytes;
  std::string extension;  // ".jpg" or ".png"
};
absl::StatusOr<EncodedImage> AsJpegOrPng(const v1::Image& image);

bool HasImageExtension(const Path& path);

}  // namespace lamina::formats

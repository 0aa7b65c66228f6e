#include "lamina/client/formats/image/image_file.h"

#include <algorithm>
#include <array>
#include <opencv2/imgproc.hpp>

#include "lamina/client/formats/image/heif_reader.h"
#include "lamina/client/formats/image/image_header.h"
#include "lamina/client/formats/image/opencv_codecs.h"
#include "lamina/client/formats/image/orientation.h"
#include "lamina/core/geometry/status.h"
#include "lamina/proto/convert/convert.h"

namespace lamina::formats {
namespace {

constexpr int kAsStored = cv::IMREAD_ANYDEPTH | cv::IMREAD_ANYCOLOR | cv::IMREAD_IGNORE_ORIENTATION;

// Empty if it cannot be decoded.
cv::Mat DecodeWithOpenCv(const std::string& bytes, int flags) {
  try {
    // The WebP decoder insists on unsigned bytes.
    const auto* data = reinterpret_cast<const uint8_t*>(bytes.data());
    return Codecs().value().imdecode(cv::_InputArray(data, static_cast<int>(bytes.size())), flags);
  } catch (const std::exception&) {
    return {};
  }
}

// OpenCV misses EXIF data that follows XMP, and a WebP's, so the image is turned here.
cv::Mat DecodeUpright(const std::string& bytes, bool with_alpha) {
  if (!IsHeif(bytes)) {
    return Orientation::FromExif(ReadExif(bytes).orientation)
        .Apply(DecodeWithOpenCv(bytes, with_alpha ? cv::IMREAD_UNCHANGED : kAsStored));
  }
  cv::Mat pixels = DecodeHeif(bytes);
  if (pixels.channels() == 4 && !with_alpha) cv::cvtColor(pixels, pixels, cv::COLOR_BGRA2BGR);
  return pixels;
}

// Cameras put 10 to 14 bits into 16-bit files, so the top byte alone would be nearly black.
cv::Mat ToEightBits(const cv::Mat& pixels) {
  if (pixels.depth() == CV_8U) return pixels;
  double brightest = 0;
  cv::minMaxLoc(pixels.reshape(1), nullptr, &brightest);
  double white = std::max(brightest, 1.0);
  if (pixels.depth() == CV_16U) {
    white = 255;
    while (white < brightest) white = 4 * white + 3;
  }
  cv::Mat narrow;
  pixels.convertTo(narrow, CV_8U, 255 / white);
  return narrow;
}

}  // namespace

v1::Image PrepareImage(std::string bytes) {
  if (NeedsDecoding(bytes)) {
    const cv::Mat pixels = DecodeUpright(bytes, false);
    if (!pixels.empty()) return ImageFromPixels(ToEightBits(pixels));
  }
  v1::Image image;
  image.set_format(v1::IMAGE_FORMAT_ENCODED);
  image.set_data(std::move(bytes));
  return image;
}

absl::StatusOr<v1::Image> ReadImage(const Path& path) {
  LAMINA_ASSIGN_OR_RETURN(std::string bytes, ReadFile(path));
  return ParseImage(path, std::move(bytes));
}

absl::StatusOr<v1::Image> ParseImage(const Path& name, std::string bytes) {
  if (bytes.starts_with("%PDF")) {
    return InvalidArgument(name.string(),
                           ": only `lamina template` reads a PDF, if it is named .pdf");
  }
  v1::Image image = PrepareImage(std::move(bytes));
  if (image.format() == v1::IMAGE_FORMAT_ENCODED && !IsJpeg(image.data()) && !IsPng(image.data())) {
    LAMINA_RETURN_IF_ERROR(InFile(name.string(), Codecs().status()));
    return InvalidArgument(name.string(), ": is damaged, or is not an image in ", kImageFormats);
  }
  LAMINA_RETURN_IF_ERROR(InFile(name.string(), SizeOf(image).status()));
  return image;
}

int CountPages(const Path& path) {
  if (!Extension(path).starts_with(".tif")) return 1;
  try {
    return std::max(1, static_cast<int>(Codecs().value().imcount(path.string(), kAsStored)));
  } catch (const std::exception&) {
    return 1;
  }
}

std::deque<v1::Image> ReadPages(const Path& path, int first, int count) {
  std::vector<cv::Mat> pages;
  try {
    Codecs().value().imreadmulti(path.string(), pages, first, count, kAsStored);
  } catch (const std::exception&) {
    pages.clear();
  }
  std::deque<v1::Image> images;
  for (const cv::Mat& page : pages) images.push_back(ImageFromPixels(ToEightBits(page)));
  return images;
}

absl::StatusOr<ImageSize> SizeOf(const v1::Image& image) {
  LAMINA_ASSIGN_OR_RETURN(const ImageView view, FromProto(image));
  return ReadImageSize(view);
}

v1::Image ImageFromPixels(const cv::Mat& pixels) {
  v1::Image image;
  image.set_format(pixels.channels() == 1 ? v1::IMAGE_FORMAT_GREY8 : v1::IMAGE_FORMAT_BGR8);
  image.set_width(pixels.cols);
  image.set_height(pixels.rows);
  std::string& data = *image.mutable_data();
  data.reserve(pixels.total() * pixels.elemSize());
  for (int y = 0; y < pixels.rows; ++y) {
    data.append(pixels.ptr<char>(y), pixels.cols * pixels.elemSize());
  }
  return image;
}

absl::StatusOr<cv::Mat> PixelsOf(const v1::Image& image) {
  LAMINA_RETURN_IF_ERROR(SizeOf(image).status());
  if (image.format() <= v1::IMAGE_FORMAT_ENCODED) {
    LAMINA_RETURN_IF_ERROR(Codecs().status());
    cv::Mat pixels =
        DecodeWithOpenCv(image.data(), cv::IMREAD_COLOR | cv::IMREAD_IGNORE_ORIENTATION);
    if (pixels.empty()) return InvalidArgument("the image cannot be decoded");
    return pixels;
  }
  const bool grey = image.format() == v1::IMAGE_FORMAT_GREY8;
  const cv::Mat view(image.height(), image.width(), grey ? CV_8UC1 : CV_8UC3,
                     const_cast<char*>(image.data().data()), image.stride());
  if (image.format() == v1::IMAGE_FORMAT_BGR8) return view.clone();
  cv::Mat pixels;
  cv::cvtColor(view, pixels, grey ? cv::COLOR_GRAY2BGR : cv::COLOR_RGB2BGR);
  return pixels;
}

absl::StatusOr<cv::Mat> ReadAlpha(const Path& path) {
  LAMINA_ASSIGN_OR_RETURN(const std::string bytes, ReadFile(path));
  const cv::Mat pixels = DecodeUpright(bytes, true);
  if (pixels.channels() != 4) return cv::Mat();
  cv::Mat alpha;
  cv::extractChannel(pixels, alpha, 3);
  return ToEightBits(alpha);
}

absl::StatusOr<std::string> EncodeImage(const cv::Mat& pixels, const std::string& extension) {
  LAMINA_RETURN_IF_ERROR(Codecs().status());
  if (!Codecs()->have_image_writer("image" + extension)) {
    return InvalidArgument("cannot write pictures as \"", extension, "\"; use .png or .jpg");
  }
  try {
    std::vector<uint8_t> bytes;
    if (Codecs()->imencode(extension, pixels, bytes, {cv::IMWRITE_JPEG_QUALITY, 92})) {
      return std::string(bytes.begin(), bytes.end());
    }
    return absl::InternalError("cannot encode the picture");
  } catch (const cv::Exception& error) {
    return absl::InternalError("cannot encode the picture: " + error.err);
  }
}

absl::Status WriteImage(const Path& path, const cv::Mat& pixels) {
  const absl::StatusOr<std::string> bytes = EncodeImage(pixels, Extension(path));
  return bytes.ok() ? WriteFile(path, *bytes) : InFile(path.string(), bytes.status());
}

absl::StatusOr<EncodedImage> AsJpegOrPng(const v1::Image& image) {
  if (image.format() <= v1::IMAGE_FORMAT_ENCODED) {
    return EncodedImage{image.data(), IsJpeg(image.data()) ? ".jpg" : ".png"};
  }
  LAMINA_ASSIGN_OR_RETURN(const cv::Mat pixels, PixelsOf(image));
  LAMINA_ASSIGN_OR_RETURN(std::string bytes, EncodeImage(pixels, ".png"));
  return EncodedImage{std::move(bytes), ".png"};
}

bool HasImageExtension(const Path& path) {
  constexpr std::array kExtensions = {".jpg", ".jpeg", ".jpe",  ".jfif", ".png", ".bmp",
                                      ".tif", ".tiff", ".webp", ".pgm",  ".ppm", ".pnm",
                                      ".jp2", ".pbm",  ".heic", ".heif", ".hif", ".avif"};
  return std::find(kExtensions.begin(), kExtensions.end(), Extension(path)) != kExtensions.end();
}

}  // namespace lamina::formats

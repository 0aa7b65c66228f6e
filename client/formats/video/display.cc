#include "lamina/client/formats/video/display.h"

#include <cmath>
#include <opencv2/imgproc.hpp>

#include "lamina/client/formats/image/image_file.h"

namespace lamina::formats {
namespace {

// Nine numbers a b . c d . . . . that take the stored (x, y) to (ax + cy, bx + dy); or null.
const int32_t* FindDisplayMatrix(const AVStream& stream, const AVFrame& frame) {
  constexpr size_t kBytes = 9 * sizeof(int32_t);
  const AVFrameSideData* own = av_frame_get_side_data(&frame, AV_FRAME_DATA_DISPLAYMATRIX);
  if (own != nullptr && own->size >= kBytes) return reinterpret_cast<const int32_t*>(own->data);
    // Since FFmpeg 6.1 the decoder passes the stream's matrix on to its frames.
#if LIBAVCODEC_VERSION_INT < AV_VERSION_INT(60, 30, 100)
  return reinterpret_cast<const int32_t*>(
      av_stream_get_side_data(&stream, AV_PKT_DATA_DISPLAYMATRIX, nullptr));
#else
  static_cast<void>(stream);
  return nullptr;
#endif
}

}  // namespace

Display::Display(const Demuxer& demuxer, AVFrame& first, const SourceOptions& options,
                 Notices& notices)
    : colour_(options.colour) {
  if (const int32_t* matrix = FindDisplayMatrix(demuxer.stream(), first)) {
    const double straight = std::abs(1.0 * matrix[0]);
    const double across = std::abs(1.0 * matrix[1]);
    orientation_ = across > straight ? Orientation{true, matrix[3] < 0, matrix[1] < 0}
                                     : Orientation{false, matrix[0] < 0, matrix[4] < 0};
    if (std::min(straight, across) > 0.01 * std::max(straight, across)) {
      notices.emplace_back("it asks to be shown at a slant, and is turned by quarters only");
    }
    if (orientation_.mirrors()) notices.emplace_back("it is mirrored, as it asks to be shown");
  }

  const AVRational aspect =
      av_guess_sample_aspect_ratio(&demuxer.format(), &demuxer.stream(), &first);
  const double stretch = aspect.num > 0 ? av_q2d(aspect) : 1;
  const double calibrated =
      std::log(options.calibrated_pixel_aspect) * (orientation_.transpose ? -1 : 1);
  const std::string pixels = absl::StrCat("its pixels are ", aspect.num, ":", aspect.den);
  if (stretch < 0.1 || stretch > 10) {
    notices.push_back(pixels + ", which cannot be right; they are taken as square");
  } else if (cvRound(first.width * stretch) != first.width &&
             std::abs(calibrated) <= std::abs(calibrated - std::log(stretch))) {
    stretch_ = stretch;
    notices.push_back(absl::StrCat(pixels, ", so its width of ", first.width, " is stretched to ",
                                   cvRound(first.width * stretch)));
  }
  if (demuxer.stream().codecpar->field_order > AV_FIELD_PROGRESSIVE) {
    notices.emplace_back("it is interlaced, and read as it is; deinterlace it if it moves fast");
  }
}

absl::Status Display::Show(const AVFrame& frame, SourceFrame& out) {
  const cv::Mat luma = Luma(frame);
  if (luma.empty()) return InvalidArgument("the picture's pixel format cannot be converted");
  *out.frame.mutable_image() = ImageFromPixels(Upright(luma));
  if (colour_) out.colour = Upright(Convert(frame, AV_PIX_FMT_BGR24, to_colour_));
  return absl::OkStatus();
}

cv::Mat Display::Luma(const AVFrame& frame) {
  constexpr uint64_t kNoLumaPlane = AV_PIX_FMT_FLAG_RGB | AV_PIX_FMT_FLAG_PAL | AV_PIX_FMT_FLAG_BE |
                                    AV_PIX_FMT_FLAG_BITSTREAM | AV_PIX_FMT_FLAG_FLOAT;
  const AVPixFmtDescriptor* layout = av_pix_fmt_desc_get(static_cast<AVPixelFormat>(frame.format));
  if (layout == nullptr) return {};
  const AVComponentDescriptor& luma = layout->comp[0];
  const int bytes = (luma.depth + 7) / 8;
  if ((layout->flags & kNoLumaPlane) != 0 || luma.step != bytes || frame.linesize[0] < 0) {
    return Convert(frame, AV_PIX_FMT_GRAY8, to_grey_);
  }
  cv::Mat plane(frame.height, frame.width, bytes == 1 ? CV_8U : CV_16U, frame.data[0],
                frame.linesize[0]);
  if (bytes == 1) return plane;
  cv::Mat narrow;
  plane.convertTo(narrow, CV_8U, std::ldexp(1.0, 8 - luma.depth - luma.shift));
  return narrow;
}

cv::Mat Display::Convert(const AVFrame& frame, AVPixelFormat format,
                         AvPointer<SwsContext>& scaler) const {
  const bool colour = format != AV_PIX_FMT_GRAY8;
  const int flags = SWS_BILINEAR | (colour ? SWS_ACCURATE_RND | SWS_FULL_CHR_H_INT : 0);
  scaler.reset(sws_getCachedContext(scaler.release(), frame.width, frame.height,
                                    static_cast<AVPixelFormat>(frame.format), frame.width,
                                    frame.height, format, flags, nullptr, nullptr, nullptr));
  if (!scaler) return {};
  if (colour) {
    // Left alone, the scaler takes every video for BT.601.
    const int* matrix = sws_getCoefficients(frame.colorspace);
    const int full_range = frame.color_range == AVCOL_RANGE_JPEG ? 1 : 0;
    sws_setColorspaceDetails(scaler.get(), matrix, full_range, matrix, 1, 0, 1 << 16, 1 << 16);
  }
  // The vector code writes past the end of a row.
  const cv::Mat padded(frame.height + 1, (frame.width / 64 + 2) * 64,
                       format == AV_PIX_FMT_GRAY8 ? CV_8UC1 : CV_8UC3);
  const std::array<uint8_t*, 4> planes = {padded.data};
  const std::array<int, 4> strides = {static_cast<int>(padded.step)};
  sws_scale(scaler.get(), frame.data, frame.linesize, 0, frame.height, planes.data(),
            strides.data());
  return padded(cv::Rect(0, 0, frame.width, frame.height));
}

cv::Mat Display::Upright(const cv::Mat& pixels) const {
  if (stretch_ == 1 || pixels.empty()) return orientation_.Apply(pixels);
  cv::Mat square;
  cv::resize(pixels, square, {std::max(1, cvRound(pixels.cols * stretch_)), pixels.rows}, 0, 0,
             cv::INTER_CUBIC);
  return orientation_.Apply(square);
}

}  // namespace lamina::formats

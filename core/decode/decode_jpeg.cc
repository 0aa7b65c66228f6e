// jpeglib.h needs FILE and size_t before it.
#include <cstdio>

#include <jerror.h>
#include <jpeglib.h>

#include <algorithm>
#include <array>
#include <csetjmp>

#include "lamina/core/decode/codecs.h"
#include "lamina/core/geometry/checkpoint.h"
#include "lamina/core/geometry/status.h"

namespace lamina {
namespace {

// Encoders write about ten. Each costs a pass over the image, and takes only a few bytes to ask
// for.
constexpr int kMaxScans = 100;

// libjpeg reports an error by a long jump, which must not cross a destructor.
class JpegReader {
 public:
  JpegReader() {
    info_.err = jpeg_std_error(&errors_);
    info_.client_data = this;
    errors_.error_exit = Fail;
    errors_.emit_message = Warn;
    progress_.progress_monitor = CountScans;
  }
  JpegReader(const JpegReader&) = delete;
  JpegReader& operator=(const JpegReader&) = delete;
  ~JpegReader() { jpeg_destroy_decompress(&info_); }

  jpeg_decompress_struct& info() { return info_; }

  // `step` calls libjpeg, and has no local that needs destroying.
  template <typename Step>
  absl::Status Run(const Step& step) {
    if (setjmp(on_error_) != 0) return Error();
    step();
    return absl::OkStatus();
  }

  absl::Status ReadHeader(std::span<const uint8_t> bytes) {
    return Run([&] {
      jpeg_create_decompress(&info_);
      info_.progress = &progress_;
      jpeg_mem_src(&info_, bytes.data(), bytes.size());
      jpeg_read_header(&info_, TRUE);
    });
  }

  // Looks from the back, where it usually is, and not into the header, where a thumbnail has one.
  bool HasEndMarker() const {
    const JOCTET* const data = info_.src->next_input_byte;
    for (size_t end = info_.src->bytes_in_buffer; end >= 2; --end) {
      if (data[end - 1] == JPEG_EOI && data[end - 2] == 0xff) return true;
    }
    return false;
  }

 private:
  [[noreturn]] static void Fail(j_common_ptr info) {
    std::longjmp(static_cast<JpegReader*>(info->client_data)->on_error_, 1);
  }

  // After most warnings libjpeg would go on with made-up pixels. Cameras cause the harmless ones.
  static void Warn(j_common_ptr info, int level) {
    const int code = info->err->msg_code;
    const bool harmless = code == JWRN_EXTRANEOUS_DATA || code == JWRN_JFIF_MAJOR ||
                          code == JWRN_ADOBE_XFORM || code == JWRN_NOT_SEQUENTIAL;
    if (level < 0 && !harmless) Fail(info);
  }

  static void CountScans(j_common_ptr info) {
    if (static_cast<JpegReader*>(info->client_data)->TooManyScans()) Fail(info);
  }

  bool TooManyScans() const { return info_.input_scan_number > kMaxScans; }

  absl::Status Error() {
    if (TooManyScans()) return InvalidArgument("the JPEG has more than ", kMaxScans, " scans");
    if (errors_.msg_code == JWRN_JPEG_EOF) return InvalidArgument("the JPEG is truncated");
    std::array<char, JMSG_LENGTH_MAX> message = {};
    errors_.format_message(reinterpret_cast<j_common_ptr>(&info_), message.data());
    return InvalidArgument("the JPEG cannot be decoded: ", message.data());
  }

  jpeg_decompress_struct info_ = {};
  jpeg_error_mgr errors_ = {};
  jpeg_progress_mgr progress_ = {};
  std::jmp_buf on_error_ = {};
};

// Adobe's files, which are nearly all that use CMYK, store each ink inverted.
void GreyFromCmyk(const uint8_t* cmyk, int count, bool inverted, uint8_t* grey) {
  const int flip = inverted ? 0 : 255;
  for (int x = 0; x < count; ++x, cmyk += 4) {
    const int luma = 77 * (cmyk[0] ^ flip) + 150 * (cmyk[1] ^ flip) + 29 * (cmyk[2] ^ flip);
    grey[x] = (luma * (cmyk[3] ^ flip) + 128 * 255) / (256 * 255);
  }
}

}  // namespace

absl::StatusOr<ImageSize> ReadJpegSize(std::span<const uint8_t> bytes) {
  JpegReader reader;
  LAMINA_RETURN_IF_ERROR(reader.ReadHeader(bytes));
  return ImageSize{static_cast<int>(reader.info().image_width),
                   static_cast<int>(reader.info().image_height)};
}

absl::StatusOr<GreyImage> DecodeJpeg(std::span<const uint8_t> bytes, const DecodeJob& job) {
  JpegReader reader;
  LAMINA_RETURN_IF_ERROR(reader.ReadHeader(bytes));
  if (!reader.HasEndMarker()) return InvalidArgument("the JPEG is truncated: it has no end marker");

  jpeg_decompress_struct& info = reader.info();
  const bool cmyk = info.jpeg_color_space == JCS_CMYK || info.jpeg_color_space == JCS_YCCK;
  info.out_color_space = cmyk ? JCS_CMYK : JCS_GRAYSCALE;
  info.scale_denom = job.reduction;
  info.do_fancy_upsampling = FALSE;
  JDIMENSION left = job.region.x / job.reduction;
  JDIMENSION width = job.ReducedSize().width;
  LAMINA_RETURN_IF_ERROR(reader.Run([&] {
    jpeg_start_decompress(&info);
    if (width < info.output_width) jpeg_crop_scanline(&info, &left, &width);
    if (job.region.y > 0) jpeg_skip_scanlines(&info, job.region.y / job.reduction);
  }));

  const int height = job.ReducedSize().height;
  const int stride = static_cast<int>(width + 31) / 32 * 32;
  cv::Mat1b pixels = job.Allocate({stride, height});
  std::vector<uint8_t> ink(cmyk ? 4 * stride : 0);
  LAMINA_RETURN_IF_ERROR(reader.Run([&] {
    for (int y = 0; y < height; ++y) {
      Checkpoint(y);
      JSAMPROW row = cmyk ? ink.data() : pixels[y];
      jpeg_read_scanlines(&info, &row, 1);
      if (cmyk) GreyFromCmyk(row, static_cast<int>(width), info.saw_Adobe_marker != 0, pixels[y]);
    }
  }));
  return GreyImage{cv::Mat1b(height, static_cast<int>(width), pixels.data, stride),
                   {static_cast<int>(left) * job.reduction, job.region.y},
                   job.reduction,
                   {}};
}

}  // namespace lamina

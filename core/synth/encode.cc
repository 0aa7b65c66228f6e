#include "lamina/core/synth/encode.h"

#include <spng.h>
#include <turbojpeg.h>

#include <cstdlib>
#include <memory>
#include <opencv2/imgproc.hpp>

namespace lamina::synth {

std::vector<uint8_t> EncodeJpeg(const cv::Mat& image, int quality, bool progressive) {
  const std::unique_ptr<void, decltype(&tjDestroy)> encoder(tjInitCompress(), tjDestroy);
  const bool grey = image.channels() == 1;
  unsigned char* bytes = nullptr;
  unsigned long size = 0;
  const int failed =
      tjCompress2(encoder.get(), image.data, image.cols, static_cast<int>(image.step), image.rows,
                  grey ? TJPF_GRAY : TJPF_BGR, &bytes, &size, grey ? TJSAMP_GRAY : TJSAMP_420,
                  quality, progressive ? TJFLAG_PROGRESSIVE : 0);
  const std::unique_ptr<unsigned char, decltype(&tjFree)> owner(bytes, tjFree);
  if (failed != 0) return {};
  return {bytes, bytes + size};
}

std::vector<uint8_t> EncodePng(const cv::Mat& image) {
  if (image.empty()) return {};
  const bool grey = image.channels() == 1;
  cv::Mat packed;
  if (grey) {
    packed = image.clone();
  } else {
    cv::cvtColor(image, packed, cv::COLOR_BGR2RGB);
  }
  const std::unique_ptr<spng_ctx, decltype(&spng_ctx_free)> encoder(spng_ctx_new(SPNG_CTX_ENCODER),
                                                                    spng_ctx_free);
  spng_ihdr header = {};
  header.width = image.cols;
  header.height = image.rows;
  header.bit_depth = 8;
  header.color_type = grey ? SPNG_COLOR_TYPE_GRAYSCALE : SPNG_COLOR_TYPE_TRUECOLOR;
  spng_set_option(encoder.get(), SPNG_ENCODE_TO_BUFFER, 1);
  spng_set_option(encoder.get(), SPNG_IMG_COMPRESSION_LEVEL, 1);
  spng_set_ihdr(encoder.get(), &header);
  int error = spng_encode_image(encoder.get(), packed.data, packed.total() * packed.elemSize(),
                                SPNG_FMT_PNG, SPNG_ENCODE_FINALIZE);
  if (error != 0) return {};
  size_t size = 0;
  const std::unique_ptr<uint8_t, decltype(&std::free)> bytes(
      static_cast<uint8_t*>(spng_get_png_buffer(encoder.get(), &size, &error)), std::free);
  if (error != 0) return {};
  return {bytes.get(), bytes.get() + size};
}

ImageView ViewOf(const cv::Mat& image) {
  const size_t size =
      image.empty() ? 0 : (image.rows - 1) * image.step + image.cols * image.elemSize();
  return {.format = image.channels() == 1 ? ImageFormat::kGrey8 : ImageFormat::kBgr8,
          .bytes = {image.data, size},
          .width = image.cols,
          .height = image.rows,
          .stride = static_cast<int>(image.step)};
}

}  // namespace lamina::synth

#include "lamina/client/formats/image/heif_reader.h"

#include <libheif/heif.h>

#include <memory>
#include <opencv2/imgproc.hpp>

namespace lamina::formats {

cv::Mat DecodeHeif(std::string_view bytes) {
  const std::shared_ptr<heif_context> file(heif_context_alloc(), heif_context_free);
  heif_image_handle* primary = nullptr;
  if (heif_context_read_from_memory_without_copy(file.get(), bytes.data(), bytes.size(), nullptr)
              .code != heif_error_Ok ||
      heif_context_get_primary_image_handle(file.get(), &primary).code != heif_error_Ok) {
    return {};
  }
  const std::shared_ptr<heif_image_handle> handle(primary, heif_image_handle_release);
  const bool alpha = heif_image_handle_has_alpha_channel(primary) != 0;
  const std::shared_ptr<heif_decoding_options> options(heif_decoding_options_alloc(),
                                                       heif_decoding_options_free);
  options->convert_hdr_to_8bit = 1;
  heif_image* decoded = nullptr;
  if (heif_decode_image(primary, &decoded, heif_colorspace_RGB,
                        alpha ? heif_chroma_interleaved_RGBA : heif_chroma_interleaved_RGB,
                        options.get())
          .code != heif_error_Ok) {
    return {};
  }
  const std::shared_ptr<heif_image> image(decoded, heif_image_release);
  int stride = 0;
  uint8_t* data = heif_image_get_plane(decoded, heif_channel_interleaved, &stride);
  if (data == nullptr) return {};
  cv::Mat pixels;
  cv::cvtColor(cv::Mat(heif_image_get_height(decoded, heif_channel_interleaved),
                       heif_image_get_width(decoded, heif_channel_interleaved),
                       alpha ? CV_8UC4 : CV_8UC3, data, stride),
               pixels, alpha ? cv::COLOR_RGBA2BGRA : cv::COLOR_RGB2BGR);
  return pixels;
}

}  // namespace lamina::formats

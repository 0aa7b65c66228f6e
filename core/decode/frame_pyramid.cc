#include "lamina/core/decode/frame_pyramid.h"

#include "lamina/core/geometry/status.h"

namespace lamina {
namespace {

// Each pixel covers four of the source's, with the weights 1 3 3 1 along both axes.
void Halve(const GreyImage& source, std::vector<uint8_t>& buffer, GreyImage& half) {
  const cv::Mat1b& pixels = source.pixels;
  const int width = pixels.cols / 2;
  const int height = pixels.rows / 2;
  buffer.resize(std::max<size_t>(buffer.size(), width * height));
  half = {cv::Mat1b(height, width, buffer.data()), source.origin, 2 * source.reduction,
          source.full_size};
  std::vector<uint16_t> sums(2 * width + 2);
  uint16_t* __restrict column = sums.data() + 1;
  for (int y = 0; y < height; ++y) {
    const uint8_t* above = pixels[std::max(0, 2 * y - 1)];
    const uint8_t* upper = pixels[2 * y];
    const uint8_t* lower = pixels[2 * y + 1];
    const uint8_t* below = pixels[std::min(pixels.rows - 1, 2 * y + 2)];
    for (int x = 0; x < 2 * width; ++x) column[x] = above[x] + 3 * (upper[x] + lower[x]) + below[x];
    column[-1] = column[0];
    column[2 * width] = column[2 * width - 1];
    uint8_t* __restrict target = half.pixels[y];
    for (int x = 0; x < width; ++x) {
      const uint16_t sum =
          column[2 * x - 1] + 3 * (column[2 * x] + column[2 * x + 1]) + column[2 * x + 2] + 32;
      target[x] = sum >> 6;
    }
  }
}

}  // namespace

void FramePyramid::Reset(const ImageView& image) {
  image_ = image;
  decoded_.reset();
}

absl::Status FramePyramid::Decode(const DecodeOptions& options) {
  if (decoded_ && decoded_->reduction <= options.reduction &&
      (!decoded_->region ||
       (options.region && (*options.region & *decoded_->region) == *options.region))) {
    return absl::OkStatus();
  }
  decoded_.reset();
  LAMINA_ASSIGN_OR_RETURN(octaves_[0], DecodeGrey(image_, options, buffers_[0]));
  decoded_ = options;
  octave_count_ = 1;
  return absl::OkStatus();
}

const GreyImage& FramePyramid::OctaveFor(float size) {
  int octave = 0;
  for (; octave + 1 < kOctaves && 2 * octaves_[octave].reduction <= size; ++octave) {
    const cv::Mat1b& pixels = octaves_[octave].pixels;
    if (std::min(pixels.rows, pixels.cols) < 2) break;
    if (octave + 1 == octave_count_) {
      Halve(octaves_[octave], buffers_[octave + 1], octaves_[octave + 1]);
      ++octave_count_;
    }
  }
  return octaves_[octave];
}

}  // namespace lamina

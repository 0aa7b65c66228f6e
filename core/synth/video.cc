#include "lamina/core/synth/video.h"

#include <algorithm>
#include <cmath>
#include <opencv2/imgproc.hpp>
#include <utility>

#include "lamina/core/synth/random.h"
#include "lamina/core/synth/rolling_shutter.h"

namespace lamina::synth {
namespace {

// Each row of a frame takes its noise from one of this many places in a table.
constexpr int kNoiseOffsets = 1 << 15;

cv::Size TextureSize(const Scene& scene, const VideoOptions& options) {
  const int width = options.texture_width > 0 ? options.texture_width
                                              : std::clamp(scene.camera().width, 64, 2048);
  return {width, cvRound(width / scene.shape().texture_aspect)};
}

Light LightAt(const VideoOptions& options, double seconds) {
  const double angle = 0.9 + 1.7 * options.light_change * seconds;
  return {Eigen::Vector3d(0.5 * std::cos(angle), 0.5 * std::sin(angle), 1).normalized(),
          options.shading};
}

}  // namespace

Video::Video(Scene scene, const VideoOptions& options)
    : scene_(std::move(scene)),
      options_(options),
      texture_(
          BlankAllBut(options.printed_share,
                      MakeTexture(options.texture, TextureSize(scene_, options), scene_.seed()),
                      scene_.seed())),
      renderer_(scene_.shape(), texture_, scene_.camera()) {
  const cv::Size size(scene_.camera().width, scene_.camera().height);
  background_ = options.clutter ? MakeClutter(size, scene_.seed())
                                : cv::Mat(size, CV_8UC3, cv::Scalar(58, 52, 48));
  if (options.occluded.end > options.occluded.begin) {
    hand_ = MakeHand(size.height * 3 / 4, scene_.seed());
  }
  Random random(scene_.seed(), 'N');
  noise_.resize(kNoiseOffsets + 3 * size.width);
  // The half makes Expose's truncation round.
  for (float& value : noise_) value = static_cast<float>(0.5 + options.noise * random.Normal());
}

cv::Mat Video::Frame(int frame) const {
  const double seconds = frame / kFramesPerSecond;
  cv::Mat image = background_.clone();
  if (!options_.absent.Contains(frame)) DrawSurface(frame, image);
  if (options_.occluded.Contains(frame)) DrawHand(frame, image);
  Expose(frame, 1 + 0.4 * options_.light_change * std::sin(-2.3 * seconds), image);
  return image;
}

cv::Mat Video::Grey(int frame) const {
  cv::Mat grey;
  cv::cvtColor(Frame(frame), grey, cv::COLOR_BGR2GRAY);
  return grey;
}

std::vector<uint8_t> Video::Jpeg(int frame, int quality) const {
  return EncodeJpeg(Frame(frame), quality);
}

cv::Mat Video::ReferencePhoto() const {
  cv::Mat image;
  cv::flip(background_, image, -1);
  const Points rest = scene_.camera_from_rest() * scene_.mesh().vertices;
  renderer_.Draw(rest, rest, LightAt(options_, 0), image);
  Expose(-1, 1, image);
  return image;
}

AppearanceSource Video::TextureSource() const {
  return {ViewOf(texture_), TextureMapping{scene_.shape().corner_uvs}};
}

AppearanceSource Video::PhotoSource(const cv::Mat& photo) const {
  return {ViewOf(photo), PhotoMapping{scene_.camera(), scene_.camera_from_rest()}};
}

void Video::DrawSurface(int frame, cv::Mat& image) const {
  const Points seen = SeenByRollingShutter(scene_, frame, options_.readout);
  Points half_travel = Points::Zero(3, seen.cols());
  if (options_.motion_blur > 0) {
    half_travel =
        SeenByRollingShutter(scene_, frame + options_.motion_blur / 2, options_.readout) - seen;
  }
  renderer_.Draw(seen - half_travel, seen + half_travel,
                 LightAt(options_, frame / kFramesPerSecond), image);
}

void Video::DrawHand(int frame, cv::Mat& image) const {
  const auto [begin, end] = options_.occluded;
  const int top = image.rows - hand_.rows * 9 / 10;
  for (int y = top; y < image.rows; ++y) {
    const double time = frame + options_.readout * (1.0 * y / image.rows - 0.5);
    const double progress = (time - begin + 0.5) / (end - begin);
    const int left =
        cvRound(image.cols / 2.0 + image.rows * 0.9 * (progress - 0.5)) - hand_.cols / 2;
    for (int x = std::max(0, left); x < std::min(image.cols, left + hand_.cols); ++x) {
      const auto& skin = hand_.at<cv::Vec4b>(y - top, x - left);
      auto& pixel = image.at<cv::Vec3b>(y, x);
      for (int c = 0; c < 3; ++c) pixel[c] += (skin[c] - pixel[c]) * skin[3] / 255;
    }
  }
}

void Video::Expose(int frame, double gain, cv::Mat& image) const {
  Random random(scene_.seed(), frame);
  const auto scale = static_cast<float>(gain);
  const int count = 3 * image.cols;
  for (int y = 0; y < image.rows; ++y) {
    const float* noise = noise_.data() + random.Index(kNoiseOffsets);
    uint8_t* row = image.ptr(y);
    for (int i = 0; i < count; ++i) {
      row[i] = std::clamp(static_cast<int>(scale * row[i] + noise[i]), 0, 255);
    }
  }
}

}  // namespace lamina::synth

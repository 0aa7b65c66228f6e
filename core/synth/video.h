// A scene as a camera films it.
//
//   const synth::Video video(synth::Scene({.seed = 7}), {.motion_blur = 0.5});
//   const auto surface = SurfaceTemplate::Create({video.scene().mesh(), video.TextureSource()});
//   ... tracker->Process(synth::ViewOf(video.Jpeg(frame))) ...
#pragma once

#include <cstdint>
#include <opencv2/core.hpp>
#include <vector>

#include "lamina/core/synth/encode.h"
#include "lamina/core/synth/renderer.h"
#include "lamina/core/synth/scene.h"
#include "lamina/core/synth/texture.h"
#include "lamina/core/vision/appearance_source.h"

namespace lamina::synth {

// From `begin` up to, but without, `end`.
struct FrameRange {
  int begin = 0;
  int end = 0;

  bool Contains(int frame) const { return frame >= begin && frame < end; }
};

struct VideoOptions {
  TextureKind texture = TextureKind::kRich;
  int texture_width = 0;     // 0 takes the frame's width, up to 2048.
  bool clutter = true;       // Otherwise the background is plain.
  double shading = 0.35;     // The share of the light that comes from one direction.
  double light_change = 0;   // At 1 the light circles, and the exposure swings by 40%.
  double motion_blur = 0;    // The share of the time between frames that the shutter is open.
  double noise = 1.5;        // Standard deviation, in grey levels.
  FrameRange occluded = {};  // A hand crosses the surface.
  FrameRange absent = {};    // There is only the background.
  // The share of the texture's area that is printed, off-centre. The rest is blank paper.
  double printed_share = 1;
  // A rolling shutter: row y is exposed at frame + readout · (y / height - 0.5), so that
  // Truth(frame) is the surface at the time of the middle row.
  double readout = 0;
};

// Immutable and thread-safe. Pictures are 8-bit BGR, and frames can be made in any order.
class Video {
 public:
  explicit Video(Scene scene = Scene(), const VideoOptions& options = {});

  const Scene& scene() const { return scene_; }
  const cv::Mat& texture() const { return texture_; }

  cv::Mat Frame(int frame) const;
  cv::Mat Grey(int frame) const;
  std::vector<uint8_t> Jpeg(int frame, int quality = 90) const;

  // The rest shape at scene().camera_from_rest().
  cv::Mat ReferencePhoto() const;

  // Points into texture().
  AppearanceSource TextureSource() const;
  // Points into `photo`, which is ReferencePhoto().
  AppearanceSource PhotoSource(const cv::Mat& photo) const;

 private:
  void DrawSurface(int frame, cv::Mat& image) const;
  void DrawHand(int frame, cv::Mat& image) const;
  void Expose(int frame, double gain, cv::Mat& image) const;

  Scene scene_;
  VideoOptions options_;
  cv::Mat texture_;
  cv::Mat background_;
  cv::Mat hand_;
  std::vector<float> noise_;
  Renderer renderer_;
};

}  // namespace lamina::synth

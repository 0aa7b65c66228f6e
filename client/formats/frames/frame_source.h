// Where frames come from: images, a video, a webcam, a stream, or a table of matches.
#pragma once

#include <absl/status/statusor.h>

#include <functional>
#include <memory>
#include <opencv2/core/mat.hpp>
#include <optional>
#include <string>
#include <vector>

#include "lamina/client/formats/frames/frame_range.h"
#include "lamina/client/formats/points/point_tables.h"
#include "lamina/client/formats/text/files.h"
#include "lamina/v1/frame.pb.h"

namespace lamina::formats {

inline constexpr double kDefaultFrameRate = 30;

struct SourceFrame {
  v1::Frame frame;        // Its id is its place in the source, from 0. It always has a timestamp.
  std::string name = {};  // Of its file, if it has one.
  cv::Mat colour = {};    // A video's frame in BGR, if that was asked for.
  std::string lost = {};  // Why the frame has no content, if it has none.
};

struct SourceOptions {
  // Spaces the frames evenly. Without it a video keeps its own times.
  std::optional<double> frame_rate = std::nullopt;
  FrameRange range = {};
  // Fill SourceFrame::colour. Only a video's luma is sent.
  bool colour = false;
  // fy / fx of the user's calibration. A video's pixels are made square, unless this shows that the
  // calibration is of the stored ones.
  double calibrated_pixel_aspect = 1;
  // For a video file from someone else: refuse playlists and the like, which name other files.
  bool self_contained = false;
  // A camera or URL has stalled once it gives no picture for this long.
  double stall_seconds = 5;
  // How long to try to get it back after that, or after it has dropped out.
  double reconnect_seconds = 30;
  // Polled while waiting. Once it is true, the source ends.
  std::function<bool()> stop = [] { return false; };
  // Told at once of what cannot wait for Next to return.
  std::function<void(const std::string&)> warn = [](const std::string&) {};
};

class FrameSource {
 public:
  virtual ~FrameSource() = default;

  // Empty after the last frame.
  virtual absl::StatusOr<std::optional<SourceFrame>> Next() = 0;

  // Of the frames in the range. 0 if it is not known; a video's may be an estimate.
  virtual int count() const = 0;

  // Whether frames keep coming, read or not.
  virtual bool live() const { return false; }

  // What a video's tags or the first image's EXIF say, as on 35 mm film: an uncropped image has
  // about this times its diagonal over 43.27 as its focal length in pixels.
  virtual std::optional<double> focal_length_35mm() const { return std::nullopt; }

  // Takes what the user should know about the frames read so far.
  Notices TakeNotices() { return std::exchange(notices_, {}); }

 protected:
  Notices notices_;
};

// `sources` are several images, or one of: a folder, an image, a pattern with %d or wildcards, a
// video file, a webcam's number or device, or a URL. Files may be opened any number of times.
absl::StatusOr<std::unique_ptr<FrameSource>> OpenFrames(const std::vector<std::string>& sources,
                                                        const SourceOptions& options = {});

absl::StatusOr<std::unique_ptr<FrameSource>> OpenVideo(const std::string& source,
                                                       const SourceOptions& options);

// Every frame from 0 to the last, also those without a match.
absl::StatusOr<std::unique_ptr<FrameSource>> FramesOfMatches(Matches matches,
                                                             const SourceOptions& options = {});

}  // namespace lamina::formats

// Where frames come from: a folder, a video, a webcam, a stream, or a table of matches.
#pragma once

#include <absl/status/statusor.h>

#include <memory>
#include <opencv2/core/mat.hpp>
#include <optional>
#include <string>
#include <vector>

#include "lamina/client/formats/points/point_tables.h"
#include "lamina/client/formats/text/files.h"
#include "lamina/v1/frame.pb.h"

namespace lamina::formats {

inline constexpr double kDefaultFrameRate = 30;

struct SourceFrame {
  v1::Frame frame;        // Ids count from 0, and there always is a timestamp.
  std::string name = {};  // Of its file, if it has one.
  cv::Mat colour = {};    // A video's frame in BGR, since only its grey is sent.
};

class FrameSource {
 public:
  virtual ~FrameSource() = default;

  // Empty after the last frame.
  virtual absl::StatusOr<std::optional<SourceFrame>> Next() = 0;

  // 0 if it is not known; a video's may be an estimate.
  virtual int count() const = 0;

  // Whether frames keep coming, read or not.
  virtual bool live() const { return false; }

  // Takes what the user should know about the frames read so far.
  Notices TakeNotices() { return std::exchange(notices_, {}); }

 protected:
  Notices notices_;
};

// `source` is a folder, an image, a video file, a webcam's number or device, or a URL. Frames are
// evenly spaced at `frame_rate`; without one a video keeps its own times.
absl::StatusOr<std::unique_ptr<FrameSource>> OpenFrames(const std::string& source,
                                                        std::optional<double> frame_rate);

absl::StatusOr<std::unique_ptr<FrameSource>> OpenVideo(const std::string& source,
                                                       std::optional<double> frame_rate);

// Every frame from 0 to the last, also those without a match.
std::unique_ptr<FrameSource> FramesOfMatches(Matches matches, double frame_rate);

// The images of a folder in natural order. Leaves out hidden files, and those whose names do not
// follow the pattern that most of them share.
absl::StatusOr<std::vector<Path>> ListFrames(const Path& folder, Notices& notices);

}  // namespace lamina::formats

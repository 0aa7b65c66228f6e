#include <unistd.h>

#include <chrono>
#include <opencv2/imgproc.hpp>
#include <opencv2/videoio.hpp>

#include "lamina/client/formats/frames/frame_source.h"
#include "lamina/client/formats/image/image_file.h"

namespace lamina::formats {
namespace {

// A camera's URL often holds its password.
std::string WithoutCredentials(std::string source) {
  const size_t scheme = source.find("://");
  if (scheme == std::string::npos) return source;
  const size_t host = scheme + 3;
  const size_t at = source.rfind('@', source.find('/', host));
  if (at != std::string::npos && at >= host) source.erase(host, at + 1 - host);
  return source.substr(0, source.find('?'));
}

class VideoFrames : public FrameSource {
 public:
  VideoFrames(const std::string& source, std::optional<double> frame_rate)
      : name_(WithoutCredentials(source)), frame_rate_(frame_rate) {}

  absl::Status Open(const std::string& source) {
    const bool file = IsFile(source);
    const bool url = !file && source.find("://") != std::string::npos;
    const bool number = !file && !source.empty() && source.size() < 4 &&
                        source.find_first_not_of("0123456789") == std::string::npos;
    const std::string location = number ? "/dev/video" + source : source;
    webcam_ = !file && (location.starts_with("/dev/video") || location.starts_with("/dev/v4l/"));
    if (!url && access(location.c_str(), R_OK) != 0) return SystemError("read", location);
    // FFmpeg would take "12:30.mp4" for a protocol.
    if (!capture_.open(file ? "file:" + location : location,
                       webcam_ ? cv::CAP_V4L2 : cv::CAP_FFMPEG)) {
      return InvalidArgument(name_, url || webcam_ ? ": gives no video"
                                                   : ": is neither a video nor a folder of images");
    }
    count_ = std::max(0, ToInteger(capture_.get(cv::CAP_PROP_FRAME_COUNT)).value_or(0));
    live_ = webcam_ || (url && count_ == 0);
    // OpenCV 4.6 makes a phone's quarter turn the wrong way round.
    const int turn = cvRound(capture_.get(cv::CAP_PROP_ORIENTATION_META));
    upside_down_ = CV_VERSION_MAJOR == 4 && CV_VERSION_MINOR == 6 && turn % 180 == 90;
    const double rate = capture_.get(cv::CAP_PROP_FPS);
    interval_ = 1 / (rate > 0 && rate < 1e6 ? rate : kDefaultFrameRate);
    return absl::OkStatus();
  }

  absl::StatusOr<std::optional<SourceFrame>> Next() override {
    SourceFrame next;
    try {
      if (!capture_.read(next.colour)) return End();
      if (upside_down_) cv::rotate(next.colour, next.colour, cv::ROTATE_180);
      cv::Mat grey;
      cv::cvtColor(next.colour, grey, cv::COLOR_BGR2GRAY);
      *next.frame.mutable_image() = ImageFromPixels(grey);
    } catch (const cv::Exception& error) {
      return InvalidArgument(name_, ": frame ", index_, ": ", error.err);
    }
    next.frame.set_timestamp_seconds(Timestamp());
    next.frame.set_id(index_++);
    return next;
  }

  int count() const override { return count_; }
  bool live() const override { return live_; }

 private:
  absl::StatusOr<std::optional<SourceFrame>> End() {
    if (index_ == 0) return InvalidArgument(name_, ": has no frame that can be decoded");
    // Some containers only let the count be estimated.
    if (index_ < 0.95 * count_ - 1) {
      notices_.push_back(absl::StrCat(name_, ": ended after ", index_, " of the ", count_,
                                      " frames that it announces"));
    }
    return std::nullopt;
  }

  double Timestamp() {
    if (frame_rate_) return index_ / *frame_rate_;
    const std::chrono::duration<double> now = std::chrono::steady_clock::now().time_since_epoch();
    const double clock = webcam_ ? now.count() : capture_.get(cv::CAP_PROP_POS_MSEC) / 1000;
    if (index_ == 0) {
      origin_ = clock;
    } else {
      // OpenCV gives 0 for the frames that a decoder held back until the end.
      latest_ = clock - origin_ > latest_ ? clock - origin_ : latest_ + interval_;
    }
    return latest_;
  }

  std::string name_;
  std::optional<double> frame_rate_;
  cv::VideoCapture capture_;
  bool webcam_ = false;
  bool live_ = false;
  bool upside_down_ = false;
  int count_ = 0;
  int index_ = 0;
  double interval_ = 0;
  double origin_ = 0;
  double latest_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<FrameSource>> OpenVideo(const std::string& source,
                                                       std::optional<double> frame_rate) {
  auto video = std::make_unique<VideoFrames>(source, frame_rate);
  LAMINA_RETURN_IF_ERROR(video->Open(source));
  return video;
}

}  // namespace lamina::formats

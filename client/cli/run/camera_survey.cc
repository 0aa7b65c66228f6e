#include "lamina/client/cli/run/camera_survey.h"

#include <algorithm>
#include <atomic>
#include <deque>

#include "lamina/client/cli/shell/console.h"
#include "lamina/proto/convert/convert.h"

namespace lamina::cli {
namespace {

// Sees the results in order, so that its answer does not depend on how many were under way.
class Survey {
 public:
  void Add(const v1::FrameResult& result) {
    // A zoom has been going on for some frames when it is noticed.
    constexpr size_t kFramesOfAZoom = 20;
    constexpr int kAmpleFrames = 300;
    constexpr double kAmpleDeviation = 0.01;
    if (ended_ || !result.has_camera_estimate()) return;
    const v1::CameraEstimate& estimate = result.camera_estimate();
    if (estimate.zoomed() && !recent_.empty()) {
      recent_.resize(1);
      ended_ = true;
      return;
    }
    recent_.push_back(estimate);
    if (recent_.size() > kFramesOfAZoom) recent_.pop_front();
    found_ += Found(result) ? 1 : 0;
    ended_ = found_ >= kAmpleFrames &&
             estimate.focal_deviation_px() < kAmpleDeviation * estimate.camera().fx();
  }

  bool ended() const { return ended_; }
  std::optional<v1::CameraEstimate> estimate() const {
    return recent_.empty() ? std::nullopt : std::optional(recent_.back());
  }

 private:
  std::deque<v1::CameraEstimate> recent_;
  int found_ = 0;
  std::atomic<bool> ended_ = false;
};

}  // namespace

absl::StatusOr<std::optional<v1::CameraEstimate>> SurveyCamera(
    const client::Client& client, const v1::CreateSessionRequest& request, const RunInput& input,
    int most_frames, bool quiet) {
  LAMINA_ASSIGN_OR_RETURN(const std::unique_ptr<formats::FrameSource> source, input.OpenAgain());
  if (!source) return std::nullopt;
  LAMINA_ASSIGN_OR_RETURN(const client::Session session, client.CreateSession(request));
  most_frames = std::min(most_frames, input.max_frames());
  ProgressBar progress("estimate the camera", std::min(most_frames, source->count()), !quiet);
  Survey survey;
  const std::unique_ptr<client::Stream> stream =
      session.OpenStream([&](const v1::FrameResult& result) { survey.Add(result); });
  const InterruptWatch watch([&] { stream->Cancel(); });
  for (int sent = 0; sent < most_frames && !survey.ended() && !Interrupted(); ++sent) {
    // The run itself tells what is wrong with the source, after the frames before that.
    absl::StatusOr<std::optional<formats::SourceFrame>> read = source->Next();
    std::optional<formats::SourceFrame> next = std::move(read).value_or(std::nullopt);
    if (!next || !stream->Send(std::move(next->frame)).ok()) break;
    progress.Update(sent);
  }
  if (const absl::Status status = stream->Finish(); !Interrupted()) LAMINA_RETURN_IF_ERROR(status);
  return survey.estimate();
}

}  // namespace lamina::cli

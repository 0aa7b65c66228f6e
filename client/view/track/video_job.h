// A video from the page, tracked in the background just as `lamina reconstruct` would.
#pragma once

#include <absl/status/statusor.h>

#include <atomic>
#include <mutex>
#include <thread>

#include "lamina/client/cli/commands.h"
#include "lamina/client/view/track/shown_surface.h"

namespace lamina::view {

// Thread-safe.
class VideoJob {
 public:
  struct Progress {
    bool writing = false;  // The result folder has its camera and a frame.
    bool finished = false;
    int expected_frames = 0;  // 0 if it is not known.
    absl::Status status = {};
    formats::Notices notices = {};
  };

  // `embedded` must outlive it.
  VideoJob(std::shared_ptr<const Upload> video, SurfaceHandle surface,
           std::unique_ptr<ScratchFolder> scratch, const cli::ConnectionArguments& connection,
           const cli::EmbeddedService& embedded);
  ~VideoJob();

  Progress progress() const;
  formats::Path result_folder() const { return scratch_->path() / "result"; }

  // The video, the result, and the template if the page made it.
  std::vector<formats::Path> Files() const;

 private:
  absl::Status Run(const cli::ConnectionArguments& connection,
                   const cli::EmbeddedService& embedded);

  const std::shared_ptr<const Upload> video_;
  const SurfaceHandle surface_;
  const std::unique_ptr<ScratchFolder> scratch_;
  std::atomic<bool> abandoned_ = false;
  mutable std::mutex mutex_;
  Progress progress_;
  std::thread thread_;
};

}  // namespace lamina::view

// A run that the page plays: its result folder, its footage, and the job that may be writing it.
#pragma once

#include <absl/status/statusor.h>

#include <nlohmann/json_fwd.hpp>

#include "lamina/client/cli/picture/replacer.h"
#include "lamina/client/view/result/footage.h"
#include "lamina/client/view/result/stored_run.h"
#include "lamina/client/view/track/video_job.h"

namespace lamina::view {

// Thread-safe.
class Playback {
 public:
  // Of `arguments.result`. Refuses footage or a mesh that does not fit it.
  static absl::StatusOr<std::shared_ptr<Playback>> OfResult(const cli::ViewArguments& arguments);

  Playback(SurfaceHandle surface, std::unique_ptr<Footage> footage, std::unique_ptr<VideoJob> job)
      : surface_(std::move(surface)), footage_(std::move(footage)), job_(std::move(job)) {}

  const SurfaceHandle& surface() const { return surface_; }

  // How far it has come, and the timeline's marks from `first` on.
  absl::StatusOr<nlohmann::json> Describe(size_t first);

  absl::StatusOr<nlohmann::json> Frame(size_t row, const std::optional<cli::Replacer>& outfit);

  // What the page has made for it, once that is whole.
  absl::StatusOr<std::vector<formats::Path>> Files() const;

 private:
  // Null until the job has begun to write.
  absl::StatusOr<StoredRun*> Stored();

  const SurfaceHandle surface_;
  const std::unique_ptr<Footage> footage_;  // May be null.
  const std::unique_ptr<VideoJob> job_;     // Likewise.
  std::mutex mutex_;
  std::unique_ptr<StoredRun> stored_;
};

}  // namespace lamina::view

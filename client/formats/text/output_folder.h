// A folder that holds the files of one run, beside whatever else its user keeps there.
#pragma once

#include <absl/status/statusor.h>

#include <cstdio>
#include <memory>
#include <string>
#include <vector>

#include "lamina/client/formats/text/files.h"

namespace lamina::formats {

class OutputFolder {
 public:
  // `patterns` name what this run may write, such as "overlay/######.jpg", where # is a digit. They
  // are recorded in the folder's file .lamina-COMMAND.
  //
  // Deletes what the last run of `command` recorded. Changes nothing and fails if another run is
  // under way, or if a file that no run recorded is in the way.
  static absl::StatusOr<OutputFolder> Claim(const Path& folder, const std::string& command,
                                            const std::vector<std::string>& patterns);

  // Whether the folder has something of that name which no run of `command` wrote.
  static bool HoldsUsersOwn(const Path& folder, const std::string& command,
                            const std::string& name);

  Path operator/(const std::string& name) const { return folder_ / name; }

 private:
  using File = std::unique_ptr<FILE, int (*)(FILE*)>;
  OutputFolder(Path folder, File lock) : folder_(std::move(folder)), lock_(std::move(lock)) {}

  Path folder_;
  File lock_;
};

// FrameFileName(12, ".obj") is "000012.obj".
std::string FrameFileName(uint64_t frame, const std::string& extension);

}  // namespace lamina::formats

// A session's options, from files and flags. Names and types come from the API by reflection.
#pragma once

#include <absl/status/statusor.h>

#include <map>
#include <string>

#include "lamina/client/formats/text/document.h"
#include "lamina/v1/service.pb.h"

namespace lamina::formats {

// The top-level names are solve, tracking, model, detector and camera. Later values replace earlier
// ones, except that obstacles add up. An error says where the value came from, and what is allowed.
class OptionsBuilder {
 public:
  // YAML or JSON.
  absl::Status Merge(const Text& text);

  // Sets a path such as "solve.min_inliers" to a value in YAML. `origin` names the flag.
  absl::Status Set(const std::string& origin, const std::string& path, const std::string& value);

  // Checks the ranges. The request has the options, the model and the detector, and nothing else.
  absl::StatusOr<v1::CreateSessionRequest> Build() const;

 private:
  using Message = google::protobuf::Message;
  using Field = google::protobuf::FieldDescriptor;

  absl::Status MergeRoot(const Node& root);
  absl::Status MergeMessage(const Node& node, const std::string& path, Message& message);
  absl::Status MergeField(const Node& node, const std::string& path, const Field& field,
                          Message& message);
  absl::Status MergeValue(const Node& node, const std::string& path, const Field& field,
                          Message& message);
  std::string Where(const Node& node) const;
  absl::Status Locate(const absl::Status& status) const;

  v1::CreateSessionRequest request_;
  std::map<std::string, std::string> origins_;  // By path.
  std::string source_;                          // What is being merged.
  bool source_has_lines_ = false;
};

// FRAME_STATUS_NOT_FOUND becomes "not_found".
std::string StatusName(v1::FrameStatus status);
// VISIBILITY_SEEN becomes "seen".
std::string VisibilityName(v1::Visibility visibility);

}  // namespace lamina::formats

// Checks of a request's size, made before any work is spent on it.
#pragma once

#include <absl/status/statusor.h>

#include <cstdint>

#include "lamina/server/server_options.h"

namespace lamina {
struct ImageView;
struct TemplateSource;
}  // namespace lamina

namespace lamina::server {

// RESOURCE_EXHAUSTED if value > limit: "<what>: <value>, but the limit is <limit> (<flag>)".
absl::Status CheckLimit(absl::string_view what, int64_t value, int64_t limit,
                        absl::string_view flag);

// Returns the number of pixels, from the header alone.
absl::StatusOr<int64_t> CheckImage(const ImageView& image, const Limits& limits);

// The room to keep for a request whose size nothing tells: enough for a raw 4K frame.
int64_t GuessMessageBytes(const Limits& limits);

struct TemplateCost {
  // Whether precomputing may take many seconds.
  bool large = false;
  // Upper estimates of the memory while it waits, and while it is computed.
  int64_t source_bytes = 0;
  int64_t peak_bytes = 0;
};

absl::StatusOr<TemplateCost> CheckTemplate(const TemplateSource& source, const Limits& limits);

}  // namespace lamina::server

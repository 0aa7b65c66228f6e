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

// Whether precomputing takes a moment, or may take many seconds.
enum class TemplateSize { kSmall, kLarge };

absl::StatusOr<TemplateSize> CheckTemplate(const TemplateSource& source, const Limits& limits);

}  // namespace lamina::server

// What an image file's header says about how it can be sent.
#pragma once

#include <string_view>

namespace lamina::formats {

inline bool IsJpeg(std::string_view bytes) { return bytes.starts_with("\xFF\xD8"); }

// False for a JPEG or PNG that the server reads rightly as it is, or refuses rightly.
bool NeedsDecoding(std::string_view bytes);

}  // namespace lamina::formats

// What an image file's header says about how it can be sent.
#pragma once

#include <optional>
#include <string_view>

namespace lamina::formats {

inline bool IsJpeg(std::string_view bytes) { return bytes.starts_with("\xFF\xD8"); }
inline bool IsPng(std::string_view bytes) { return bytes.starts_with("\x89PNG"); }
inline bool IsHeif(std::string_view bytes) {
  return bytes.size() > 12 && bytes.substr(4, 4) == "ftyp";
}

struct Exif {
  int orientation = 1;
  std::optional<double> focal_length_35mm = std::nullopt;
};

// Of a JPEG, PNG, WebP or HEIF file. A HEIF's orientation is left at 1, since its own boxes rule.
Exif ReadExif(std::string_view bytes);

// False for a JPEG or PNG that the server reads rightly as it is, or refuses rightly.
bool NeedsDecoding(std::string_view bytes);

}  // namespace lamina::formats

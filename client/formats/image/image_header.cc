#include "lamina/client/formats/image/image_header.h"

#include <libexif/exif-data.h>

#include <algorithm>
#include <cstdint>
#include <memory>

namespace lamina::formats {
namespace {

size_t BigEndian(std::string_view bytes) {
  size_t value = 0;
  for (const char byte : bytes) value = value << 8 | static_cast<uint8_t>(byte);
  return value;
}

bool ExifTurnsImage(std::string_view segment) {
  const std::unique_ptr<ExifData, void (*)(ExifData*)> exif(
      exif_data_new_from_data(reinterpret_cast<const uint8_t*>(segment.data()), segment.size()),
      exif_data_unref);
  if (!exif) return false;
  const ExifEntry* entry = exif_content_get_entry(exif->ifd[EXIF_IFD_0], EXIF_TAG_ORIENTATION);
  return entry != nullptr && entry->size >= 2 &&
         exif_get_short(entry->data, exif_data_get_byte_order(exif.get())) > 1;
}

// Whether it is turned or CMYK, and whole: OpenCV would decode half a file without complaint.
bool JpegNeedsDecoding(std::string_view bytes) {
  bool needed = false;
  for (size_t at = 2; at + 4 <= bytes.size() && bytes[at] == '\xFF';) {
    const auto marker = static_cast<uint8_t>(bytes[at + 1]);
    if (marker == 0xDA) return needed && bytes.find("\xFF\xD9", at) != std::string_view::npos;
    const size_t length = BigEndian(bytes.substr(at + 2, 2));
    const std::string_view segment = bytes.substr(at + 4, std::max<size_t>(length, 2) - 2);
    if (marker == 0xE1 && segment.starts_with("Exif")) needed |= ExifTurnsImage(segment);
    if (marker >= 0xC0 && marker <= 0xC2 && segment.size() > 5) needed |= segment[5] == 4;
    at += marker == 0xFF ? 1 : 2 + length;
  }
  return false;
}

// Whether it has 16 bits or EXIF data.
bool PngNeedsDecoding(std::string_view bytes) {
  constexpr size_t kBitDepthOffset = 24;
  if (bytes.size() > kBitDepthOffset && bytes[kBitDepthOffset] == 16) return true;
  for (size_t at = 8; at + 8 <= bytes.size(); at += 12 + BigEndian(bytes.substr(at, 4))) {
    if (bytes.substr(at + 4, 4) == "eXIf") return true;
  }
  return false;
}

}  // namespace

bool NeedsDecoding(std::string_view bytes) {
  if (IsJpeg(bytes)) return JpegNeedsDecoding(bytes);
  return !bytes.starts_with("\x89PNG") || PngNeedsDecoding(bytes);
}

}  // namespace lamina::formats

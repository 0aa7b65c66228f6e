#include "lamina/client/formats/image/image_header.h"

#include <libexif/exif-data.h>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <string>

namespace lamina::formats {
namespace {

size_t BigEndian(std::string_view bytes) {
  size_t value = 0;
  for (const char byte : bytes) value = value << 8 | static_cast<uint8_t>(byte);
  return value;
}

constexpr std::string_view kExifMark("Exif\0\0", 6);

struct ImageHeader {
  std::string_view exif = {};  // It may begin with the mark.
  bool unusual = false;        // CMYK, or 16 bits.
  bool whole = true;
};

ImageHeader ReadJpegHeader(std::string_view bytes) {
  ImageHeader header{.whole = false};
  for (size_t at = 2; at + 4 <= bytes.size() && bytes[at] == '\xFF';) {
    const auto marker = static_cast<uint8_t>(bytes[at + 1]);
    if (marker == 0xDA) {
      // Searching costs time, and matters only to a file that might be decoded here.
      header.whole = (header.exif.empty() && !header.unusual) ||
                     bytes.find("\xFF\xD9", at) != std::string_view::npos;
      break;
    }
    const size_t length = BigEndian(bytes.substr(at + 2, 2));
    const std::string_view segment = bytes.substr(at + 4, std::max<size_t>(length, 2) - 2);
    if (marker == 0xE1 && segment.starts_with("Exif") && header.exif.empty()) header.exif = segment;
    if (marker >= 0xC0 && marker <= 0xC2 && segment.size() > 5) header.unusual |= segment[5] == 4;
    at += marker == 0xFF ? 1 : 2 + length;
  }
  return header;
}

ImageHeader ReadPngHeader(std::string_view bytes) {
  constexpr size_t kBitDepthOffset = 24;
  ImageHeader header{.unusual = bytes.size() > kBitDepthOffset && bytes[kBitDepthOffset] == 16};
  for (size_t at = 8; at + 8 <= bytes.size(); at += 12 + BigEndian(bytes.substr(at, 4))) {
    if (bytes.substr(at + 4, 4) == "eXIf") {
      header.exif = bytes.substr(at + 8, BigEndian(bytes.substr(at, 4)));
    }
  }
  return header;
}

std::string_view FindWebpExif(std::string_view bytes) {
  for (size_t at = 12; at + 8 <= bytes.size();) {
    const std::string_view digits = bytes.substr(at + 4, 4);
    const size_t size = BigEndian(std::string(digits.rbegin(), digits.rend()));
    if (bytes.substr(at, 4) == "EXIF") return bytes.substr(at + 8, size);
    at += 8 + size + size % 2;
  }
  return {};
}

// The mark also names the item's type, but there no byte order follows it.
std::string_view FindHeifExif(std::string_view bytes) {
  const size_t at = std::min(bytes.find(std::string(kExifMark) + "MM"),
                             bytes.find(std::string(kExifMark) + "II"));
  return at == std::string_view::npos ? std::string_view() : bytes.substr(at, 0xFFFF);
}

Exif ParseExif(std::string_view block) {
  if (block.empty()) return {};
  const std::string marked = std::string(block.starts_with("Exif") ? "" : kExifMark).append(block);
  const std::unique_ptr<ExifData, void (*)(ExifData*)> data(
      exif_data_new_from_data(reinterpret_cast<const uint8_t*>(marked.data()), marked.size()),
      exif_data_unref);
  if (!data) return {};
  const auto number = [&](ExifIfd directory, ExifTag tag) -> int {
    const ExifEntry* entry = exif_content_get_entry(data->ifd[directory], tag);
    if (entry == nullptr || entry->size < 2) return 0;
    return exif_get_short(entry->data, exif_data_get_byte_order(data.get()));
  };
  Exif exif{.orientation = std::max(1, number(EXIF_IFD_0, EXIF_TAG_ORIENTATION))};
  const int focal = number(EXIF_IFD_EXIF, EXIF_TAG_FOCAL_LENGTH_IN_35MM_FILM);
  if (focal > 0) exif.focal_length_35mm = focal;
  return exif;
}

}  // namespace

Exif ReadExif(std::string_view bytes) {
  if (IsJpeg(bytes)) return ParseExif(ReadJpegHeader(bytes).exif);
  if (IsPng(bytes)) return ParseExif(ReadPngHeader(bytes).exif);
  if (bytes.starts_with("RIFF")) return ParseExif(FindWebpExif(bytes));
  if (!IsHeif(bytes)) return {};
  return {.focal_length_35mm = ParseExif(FindHeifExif(bytes)).focal_length_35mm};
}

bool NeedsDecoding(std::string_view bytes) {
  if (!IsJpeg(bytes) && !IsPng(bytes)) return true;
  const ImageHeader header = IsJpeg(bytes) ? ReadJpegHeader(bytes) : ReadPngHeader(bytes);
  // OpenCV would decode half a JPEG without complaint.
  return header.whole && (header.unusual || ParseExif(header.exif).orientation > 1);
}

}  // namespace lamina::formats

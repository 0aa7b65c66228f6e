#include <spng.h>

#include <cstring>
#include <memory>

#include "lamina/core/decode/codecs.h"
#include "lamina/core/geometry/status.h"

namespace lamina {
namespace {

using PngContext = std::unique_ptr<spng_ctx, decltype(&spng_ctx_free)>;

absl::Status PngStatus(int error) {
  if (error == SPNG_OK || error == SPNG_EOI) return absl::OkStatus();
  if (error == SPNG_IO_EOF) return InvalidArgument("the PNG is truncated");
  return InvalidArgument("the PNG cannot be decoded: ", spng_strerror(error));
}

absl::StatusOr<PngContext> OpenPng(std::span<const uint8_t> bytes, spng_ihdr& header) {
  PngContext context(spng_ctx_new(0), spng_ctx_free);
  if (context == nullptr) return absl::ResourceExhaustedError("no memory to decode the PNG");
  // Text and profiles are compressed, and could swell without bound.
  constexpr size_t kMetadataBytes = size_t{32} << 20;
  LAMINA_RETURN_IF_ERROR(
      PngStatus(spng_set_chunk_limits(context.get(), kMetadataBytes, kMetadataBytes)));
  LAMINA_RETURN_IF_ERROR(PngStatus(spng_set_png_buffer(context.get(), bytes.data(), bytes.size())));
  LAMINA_RETURN_IF_ERROR(PngStatus(spng_get_ihdr(context.get(), &header)));
  return context;
}

// A chunk is its length, its type, its data and a checksum.
bool HasEndChunk(std::span<const uint8_t> bytes) {
  for (uint64_t at = 8; at + 12 <= bytes.size();) {
    if (std::memcmp(&bytes[at + 4], "IEND", 4) == 0) return true;
    uint64_t length = 0;
    for (int i = 0; i < 4; ++i) length = length << 8 | bytes[at + i];
    at += 12 + length;
  }
  return false;
}

}  // namespace

absl::StatusOr<ImageSize> ReadPngSize(std::span<const uint8_t> bytes) {
  spng_ihdr header = {};
  LAMINA_RETURN_IF_ERROR(OpenPng(bytes, header).status());
  return ImageSize{static_cast<int>(header.width), static_cast<int>(header.height)};
}

absl::StatusOr<GreyImage> DecodePng(std::span<const uint8_t> bytes, const DecodeJob& job) {
  spng_ihdr header = {};
  LAMINA_ASSIGN_OR_RETURN(const PngContext context, OpenPng(bytes, header));
  if (!HasEndChunk(bytes)) return InvalidArgument("the PNG is truncated: it has no end marker");

  const bool grey = header.color_type == SPNG_COLOR_TYPE_GRAYSCALE && header.bit_depth <= 8;
  const int format = grey ? SPNG_FMT_G8 : SPNG_FMT_RGB8;
  const size_t row_bytes = size_t{header.width} * (grey ? 1 : 3);
  // No row of an interlaced image is whole before its last pass.
  const bool interlaced = header.interlace_method != SPNG_INTERLACE_NONE;
  std::vector<uint8_t> rows(row_bytes * (interlaced ? header.height : 1));
  LAMINA_RETURN_IF_ERROR(PngStatus(spng_decode_image(
      context.get(), rows.data(), rows.size(), format, interlaced ? 0 : SPNG_DECODE_PROGRESSIVE)));
  RowReducer reducer(job, grey ? ImageFormat::kGrey8 : ImageFormat::kRgb8);
  const int end = job.region.br().y;
  for (int y = 0; y < end; ++y) {
    if (!interlaced) {
      LAMINA_RETURN_IF_ERROR(PngStatus(spng_decode_row(context.get(), rows.data(), row_bytes)));
    }
    if (y >= job.region.y) reducer.Add(rows.data() + (interlaced ? y * row_bytes : 0));
  }
  if (end == static_cast<int>(header.height)) {
    // This verifies the last checksum.
    LAMINA_RETURN_IF_ERROR(PngStatus(spng_decode_chunks(context.get())));
  }
  return reducer.Result();
}

}  // namespace lamina

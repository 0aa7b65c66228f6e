#include "lamina/server/rpc/unpack.h"

#include <zlib.h>

#include <algorithm>
#include <memory>
#include <vector>

#include "lamina/core/geometry/status.h"
#include "lamina/server/session/limits.h"

namespace lamina::server {
namespace {

// No request begins with either byte: one is no tag, and the other that of a field 15.
bool IsCompressed(const std::vector<grpc::Slice>& slices) {
  constexpr uint8_t kGzip = 0x1f;
  constexpr uint8_t kDeflate = 0x78;
  for (const grpc::Slice& slice : slices) {
    if (slice.size() > 0) return *slice.begin() == kGzip || *slice.begin() == kDeflate;
  }
  return false;
}

}  // namespace

absl::Status Unpack(grpc::ByteBuffer& request, const Limits& limits, MemoryBudget::Hold& hold) {
  constexpr int kEitherFormat = MAX_WBITS + 32;
  constexpr size_t kPieceBytes = 64 << 10;
  const auto packed_bytes = static_cast<int64_t>(request.Length());
  hold.Set(packed_bytes);
  std::vector<grpc::Slice> packed;
  if (!request.Dump(&packed).ok() || !IsCompressed(packed)) return absl::OkStatus();

  z_stream stream{};
  if (inflateInit2(&stream, kEitherFormat) != Z_OK) {
    return absl::ResourceExhaustedError("the server ran out of memory");
  }
  const std::unique_ptr<z_stream, int (*)(z_stream*)> cleanup(&stream, inflateEnd);
  std::vector<grpc::Slice> pieces;
  auto next = packed.begin();
  int result = Z_OK;
  while (result == Z_OK) {
    for (; stream.avail_in == 0 && next != packed.end(); ++next) {
      stream.next_in = const_cast<uint8_t*>(next->begin());
      stream.avail_in = next->size();
    }
    if (stream.avail_out == 0) {
      LAMINA_RETURN_IF_ERROR(
          hold.Grow(packed_bytes + (pieces.size() + 1) * kPieceBytes, "an inflated request"));
      stream.next_out = const_cast<uint8_t*>(pieces.emplace_back(kPieceBytes).begin());
      stream.avail_out = kPieceBytes;
    }
    result = inflate(&stream, Z_NO_FLUSH);
    LAMINA_RETURN_IF_ERROR(CheckLimit("bytes of the inflated request, at least", stream.total_out,
                                      limits.max_message_bytes, "--max-message-bytes"));
  }
  // Anything else is left for the parser to refuse.
  if (result == Z_STREAM_END) {
    pieces.back() = pieces.back().sub(0, kPieceBytes - stream.avail_out);
    grpc::ByteBuffer(pieces.data(), pieces.size()).Swap(&request);
  }
  hold.Set(static_cast<int64_t>(request.Length()));
  return absl::OkStatus();
}

}  // namespace lamina::server

// Requests for tests, from generated scenes.
#pragma once

#include <cstdint>

#include "lamina/v1/service.pb.h"

namespace lamina::testing {

// A bending sheet. With another number of vertices it is another template.
v1::CreateSessionRequest SheetRequest(int vertex_count = 0);
// Correspondences for SheetRequest(vertex_count). The id is also the frame's place in time.
v1::Frame MatchesFrame(uint64_t id, int matches = 100, int vertex_count = 0);
// Keeps a worker busy for many times as long.
v1::Frame SlowFrame(uint64_t id);

// The default sheet with a texture, and its 640x480 video.
v1::CreateSessionRequest VideoRequest();
enum class Encoding { kJpeg, kPng, kGrey, kRgb, kBgr };
// Raw rows are padded.
v1::Frame VideoFrame(uint64_t id, Encoding encoding = Encoding::kJpeg);

// SheetRequest(vertex_count) with that texture.
v1::CreateSessionRequest TexturedRequest(int vertex_count);

// The same video, enlarged, with a reference photo instead of the texture.
v1::CreateSessionRequest PhotoRequest(int photo_width, int frame_width);
v1::Frame EnlargedFrame(uint64_t id, int frame_width, Encoding encoding);

// A mesh of a dozen vertices, filmed at 64x48: seeds that a fuzzer can work with.
v1::CreateSessionRequest TinyRequest();

// The RMS distance in mm from the truth at the result's id; infinite without a mesh.
double ErrorOf(const v1::FrameResult& result, int vertex_count = 0);

// Tells a right answer from a wrong one. How accurate it is, the core's tests decide.
inline constexpr double kTolerance = 15;

}  // namespace lamina::testing

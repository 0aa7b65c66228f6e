// Fuzzes all that the server does with a request's bytes, the core included.
//
// An input is a CreateSessionRequest, a separator, and a StreamFramesRequest. Without the separator
// it is a frame for a session that is known to be good.

#include <google/protobuf/stubs/logging.h>

#include <cmath>
#include <cstdlib>
#include <fstream>
#include <future>
#include <iostream>

#include "lamina/proto/convert/wire.h"
#include "lamina/server/rpc/queued_frame.h"
#include "lamina/server/session/create_session.h"
#include "lamina/server/testing/requests.h"
#include "lamina/server/testing/whole_frame.h"

namespace lamina::server {
namespace {

constexpr std::string_view kSeparator = "<frame>";

void Require(bool holds, const char* rule) {
  if (holds) return;
  std::cerr << "broken: " << rule << '\n';
  std::abort();
}

// In two slices, as the network may deliver it.
grpc::ByteBuffer BufferOf(std::string_view bytes) {
  const size_t half = bytes.size() / 2;
  const std::array slices = {grpc::Slice(bytes.data(), half),
                             grpc::Slice(bytes.data() + half, bytes.size() - half)};
  return {slices.data(), slices.size()};
}

void CompareWithProtobuf(std::string_view bytes) {
  grpc::ByteBuffer buffer = BufferOf(bytes);
  absl::StatusOr<v1::Frame> ours = testing::WholeFrame(FrameMessage(buffer));
  v1::StreamFramesRequest theirs;
  if (!Parse(buffer, theirs).ok()) return;
  // A longer message may have more fields than the server is willing to skim.
  Require(ours.ok() || bytes.size() > 2000, "what protobuf accepts is accepted");
  Require(!ours.ok() || ours->SerializeAsString() == theirs.frame().SerializeAsString(),
          "skimming reads what protobuf reads");
}

class Target {
 public:
  void Run(std::string_view input) {
    const size_t split = input.find(kSeparator);
    const bool own_session = split != std::string_view::npos;
    const std::string_view frame = own_session ? input.substr(split + kSeparator.size()) : input;
    CompareWithProtobuf(frame);
    const SessionKey key{"", "fuzzed"};
    if (const auto session = Create(key, own_session ? input.substr(0, split) : good_request_)) {
      // The second time there is a shape to start from.
      if (Process(*session, frame)) Process(*session, frame);
      Require(sessions_.Delete(key).ok(), "a session can be deleted");
    }
    templates_.EvictUnusedSince(Clock::time_point::max());
  }

 private:
  std::shared_ptr<Session> Create(const SessionKey& key, std::string_view bytes) {
    grpc::ByteBuffer buffer = BufferOf(bytes);
    auto request = std::make_shared<v1::CreateSessionRequest>();
    if (!Parse(buffer, *request).ok()) return nullptr;
    const auto done = std::make_shared<std::promise<absl::StatusOr<std::shared_ptr<Session>>>>();
    const absl::Status refusal = CreateSession(
        key, request, {options_, budget_, templates_, sessions_},
        [done](const auto& made) { done->set_value(made); }, [] { return true; });
    const auto session = refusal.ok() ? done->get_future().get() : refusal;
    Require(!absl::IsInternal(session.status()), "no exception is thrown");
    return session.value_or(nullptr);
  }

  // Returns whether the surface was found.
  bool Process(Session& session, std::string_view bytes) {
    grpc::ByteBuffer buffer = BufferOf(bytes);
    const v1::FrameResult result =
        QueuedFrame(buffer, metrics_).Process(session, options_.limits, memory_);
    Require(v1::FrameResult().ParseFromString(result.SerializeAsString()), "a client can read it");
    Require(result.vertices().empty() != result.reason().empty(), "a mesh or a reason");
    for (int i = 0; i < result.vertices_size(); ++i) {
      Require(std::isfinite(result.vertices(i)), "vertices are finite");
      Require(i % 3 != 2 || result.vertices(i) >= 0, "vertices are not behind the camera");
    }
    return !result.vertices().empty();
  }

  const ServerOptions options_ = {.limits = {.max_pixels = 20'000,
                                             .max_vertices = 200,
                                             .max_control_vertices = 50,
                                             .max_memory = 1 << 30}};
  WorkerMemory memory_;
  Metrics metrics_{1, options_.limits};
  MemoryBudget budget_{options_.limits, metrics_};
  SessionTable sessions_{options_, metrics_};
  TemplateCache templates_{options_.limits, budget_, metrics_};
  const std::string good_request_ = testing::TinyRequest().SerializeAsString();
  // Keeps the good template in the cache.
  const std::shared_ptr<Session> keeper_ = Create({"", "keeper"}, good_request_);
};

void WriteSeeds(const std::string& folder) {
  using enum testing::Encoding;
  v1::CreateSessionRequest plain = testing::SheetRequest(12);
  v1::CreateSessionRequest ball = plain;
  ball.mutable_camera()->add_distortion(0.01);
  ball.mutable_surface()->mutable_model()->set_sigma(1);
  v1::SolveOptions& solve = *ball.mutable_options()->mutable_solve();
  solve.mutable_material()->set_stretchable(true);
  solve.mutable_trajectory()->set_weight(0.5);
  v1::SphereObstacle& sphere = *solve.add_obstacles()->mutable_sphere();
  sphere.mutable_center()->Resize(3, 300);
  sphere.set_radius(10);
  v1::CreateSessionRequest paper = plain;
  paper.mutable_options()->mutable_solve()->set_method(v1::SOLVE_METHOD_PAPER);

  int count = 0;
  const auto write = [&](const v1::CreateSessionRequest* session, const v1::Frame& frame) {
    v1::StreamFramesRequest request;
    *request.mutable_frame() = frame;
    request.mutable_frame()->mutable_outputs()->set_uncertainty(true);
    std::ofstream file(folder + "/seed" + std::to_string(count++), std::ios::binary);
    if (session != nullptr) file << session->SerializeAsString() << kSeparator;
    file << request.SerializeAsString();
  };
  const v1::CreateSessionRequest textured = testing::TinyRequest();
  const v1::Frame matches = testing::MatchesFrame(0, 24, 12);
  for (const auto* session : {&plain, &ball, &paper}) write(session, matches);
  write(&textured, testing::EnlargedFrame(0, 64, kJpeg));
  write(nullptr, matches);
  for (const auto encoding : {kJpeg, kPng, kGrey}) {
    write(nullptr, testing::EnlargedFrame(0, 64, encoding));
  }
}

}  // namespace
}  // namespace lamina::server

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  google::protobuf::SetLogHandler(nullptr);
  if (const char* folder = std::getenv("LAMINA_FUZZ_CORPUS")) lamina::server::WriteSeeds(folder);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static auto* const target = new lamina::server::Target;
  target->Run({reinterpret_cast<const char*>(data), size});
  return 0;
}

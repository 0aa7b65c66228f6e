// The handlers of lamina.v1.ReconstructionService.
#pragma once

#include <grpcpp/impl/service_type.h>

#include <atomic>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <set>

#include "lamina/server/rpc/frame_stream.h"
#include "lamina/server/rpc/security.h"
#include "lamina/server/rpc/unary_call.h"
#include "lamina/server/session/session_table.h"
#include "lamina/server/session/template_cache.h"

namespace lamina::server {

// Messages pass as unparsed bytes, so that gRPC's threads only move them. Thread-safe. It must
// outlive the gRPC server; `options`, `memory` and `metrics` must outlive it.
class Service final : public grpc::Service {
 public:
  static constexpr const char* kName = "lamina.v1.ReconstructionService";

  Service(const ServerOptions& options, Authenticator authenticator, MemoryBudget& memory,
          Metrics& metrics);

  // Ends the sessions, stalled streams and unused templates whose time is up.
  void Expire();
  // Refuses new calls, and ends each stream once it has answered the frames it accepted. Returns
  // when all have ended, or at the deadline.
  void Drain(std::chrono::system_clock::time_point deadline);

 private:
  using Call = std::shared_ptr<UnaryCall>;
  using Request = std::shared_ptr<UnaryCall::Request>;
  using UnaryHandler = absl::Status (Service::*)(const SessionKey&, const Call&, const Request&);

  void AddRawMethod(int index, const char* path,
                    std::function<RawStreamReactor*(grpc::CallbackServerContext*)> start);
  RawStreamReactor* StartUnary(Rpc rpc, const grpc::CallbackServerContext& context,
                               UnaryHandler handle);
  absl::StatusOr<SessionKey> Admit(const grpc::CallbackServerContext& context) const;
  int64_t ExpectedBytes(Rpc rpc, const SessionKey& key);

  // Each answers the call, now or later, or returns an error.
  absl::Status CreateSession(const SessionKey& key, const Call& call, const Request& request);
  absl::Status GetSession(const SessionKey& key, const Call& call, const Request& request);
  absl::Status DeleteSession(const SessionKey& key, const Call& call, const Request& request);
  absl::Status ProcessFrame(const SessionKey& key, const Call& call, const Request& request);
  absl::Status ParseAndCreate(const SessionKey& key, grpc::ByteBuffer& bytes,
                              std::shared_ptr<void> place, const Call& call);

  RawStreamReactor* StreamFrames(grpc::CallbackServerContext& context);
  absl::StatusOr<RawStreamReactor*> OpenStream(grpc::CallbackServerContext& context);
  std::set<std::shared_ptr<FrameStream>> OpenStreams();

  const ServerOptions& options_;
  const Authenticator authenticator_;
  MemoryBudget& memory_;
  Metrics& metrics_;
  std::atomic<bool> draining_ = false;
  std::atomic<int> creations_ = 0;
  std::mutex streams_mutex_;
  std::condition_variable stream_ended_;
  std::set<std::shared_ptr<FrameStream>> streams_;
  SessionTable sessions_;
  TemplateCache templates_;
  // All CreateSession calls together get the share of one caller.
  const std::shared_ptr<Scheduler::Lane> creation_lane_ =
      std::make_shared<Scheduler::Lane>("# creation");
  // Last, because its tasks use all of the above.
  Workers workers_;
};

}  // namespace lamina::server

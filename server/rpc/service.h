// The handlers of lamina.v1.ReconstructionService.
#pragma once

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
#include "lamina/v1/service.grpc.pb.h"

namespace lamina::server {

// Raw methods hand over unparsed bytes, so that gRPC's threads only move messages.
using Generated = v1::ReconstructionService;
using RawService = Generated::WithRawCallbackMethod_CreateSession<
    Generated::WithRawCallbackMethod_GetSession<Generated::WithRawCallbackMethod_DeleteSession<
        Generated::WithRawCallbackMethod_StreamFrames<
            Generated::WithRawCallbackMethod_ProcessFrame<Generated::Service>>>>>;

// Thread-safe. It must outlive the gRPC server; `options` and `metrics` must outlive it.
class Service final : public RawService {
 public:
  Service(const ServerOptions& options, Authenticator authenticator, Metrics& metrics);

  // Ends the sessions, stalled streams and unused templates whose time is up.
  void Expire();
  // Refuses new calls, and ends each stream once it has answered the frames it accepted. Returns
  // when all have ended, or at the deadline.
  void Drain(std::chrono::system_clock::time_point deadline);

  grpc::ServerUnaryReactor* CreateSession(grpc::CallbackServerContext* context,
                                          const grpc::ByteBuffer* request,
                                          grpc::ByteBuffer* response) override;
  grpc::ServerUnaryReactor* GetSession(grpc::CallbackServerContext* context,
                                       const grpc::ByteBuffer* request,
                                       grpc::ByteBuffer* response) override;
  grpc::ServerUnaryReactor* DeleteSession(grpc::CallbackServerContext* context,
                                          const grpc::ByteBuffer* request,
                                          grpc::ByteBuffer* response) override;
  grpc::ServerUnaryReactor* ProcessFrame(grpc::CallbackServerContext* context,
                                         const grpc::ByteBuffer* request,
                                         grpc::ByteBuffer* response) override;
  RawStreamReactor* StreamFrames(grpc::CallbackServerContext* context) override;

 private:
  using Call = std::shared_ptr<UnaryCall>;

  // Runs `handle(key, call)` for an admitted caller. It answers the call or returns an error.
  template <typename Handler>
  grpc::ServerUnaryReactor* Unary(Rpc rpc, const grpc::CallbackServerContext& context,
                                  grpc::ByteBuffer* response, const Handler& handle);
  absl::StatusOr<SessionKey> Admit(const grpc::CallbackServerContext& context) const;
  absl::Status ParseAndCreate(const SessionKey& key, grpc::ByteBuffer& bytes,
                              std::shared_ptr<void> place, const Call& call);
  absl::Status QueueFrame(const SessionKey& key, grpc::ByteBuffer bytes, const Call& call);
  absl::StatusOr<RawStreamReactor*> OpenStream(grpc::CallbackServerContext& context);
  std::set<std::shared_ptr<FrameStream>> OpenStreams();

  const ServerOptions& options_;
  const Authenticator authenticator_;
  Metrics& metrics_;
  std::atomic<bool> draining_ = false;
  std::atomic<int> creations_ = 0;
  std::mutex streams_mutex_;
  std::condition_variable stream_ended_;
  std::set<std::shared_ptr<FrameStream>> streams_;
  SessionTable sessions_;
  TemplateCache templates_;
  // All CreateSession calls together get the share of one session.
  const std::shared_ptr<Scheduler::Lane> creation_lane_ = std::make_shared<Scheduler::Lane>();
  // Last, because its tasks use all of the above.
  Workers workers_;
};

}  // namespace lamina::server

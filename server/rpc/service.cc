#include "lamina/server/rpc/service.h"

#include <grpcpp/impl/codegen/server_callback_handlers.h>

#include <algorithm>
#include <thread>

#include "lamina/core/geometry/status.h"
#include "lamina/proto/convert/wire.h"
#include "lamina/server/session/create_session.h"
#include "lamina/server/session/guarded.h"
#include "lamina/server/session/limits.h"

namespace lamina::server {
namespace {

class RefusedStream final : public RawStreamReactor {
 public:
  explicit RefusedStream(const absl::Status& status) { Finish(ToGrpc(status)); }
  void OnDone() override { delete this; }
};

absl::Status ShuttingDown() { return absl::UnavailableError("the server is shutting down"); }

// Counts in `counter` for as long as the result lives.
absl::StatusOr<std::shared_ptr<void>> TakePlace(std::atomic<int>& counter, const char* what,
                                                int limit, const char* flag) {
  const int count = ++counter;
  std::shared_ptr<void> place(&counter, [](std::atomic<int>* taken) { --*taken; });
  LAMINA_RETURN_IF_ERROR(CheckLimit(what, count, limit, flag));
  return place;
}

template <typename Response>
Response Described(const Session& session) {
  Response response;
  *response.mutable_session() = session.Describe();
  return response;
}

}  // namespace

Service::Service(const ServerOptions& options, Authenticator authenticator, MemoryBudget& memory,
                 Metrics& metrics)
    : options_(options),
      authenticator_(std::move(authenticator)),
      memory_(memory),
      metrics_(metrics),
      sessions_(options, metrics),
      templates_(options.limits, memory, metrics),
      workers_(options.workers, memory) {
  const auto unary = [this](Rpc rpc, UnaryHandler handle) {
    return [this, rpc, handle](grpc::CallbackServerContext* context) {
      return StartUnary(rpc, *context, handle);
    };
  };
  AddRawMethod(0, "/lamina.v1.ReconstructionService/CreateSession",
               unary(Rpc::kCreateSession, &Service::CreateSession));
  AddRawMethod(1, "/lamina.v1.ReconstructionService/GetSession",
               unary(Rpc::kGetSession, &Service::GetSession));
  AddRawMethod(2, "/lamina.v1.ReconstructionService/DeleteSession",
               unary(Rpc::kDeleteSession, &Service::DeleteSession));
  AddRawMethod(3, "/lamina.v1.ReconstructionService/ProcessFrame",
               unary(Rpc::kProcessFrame, &Service::ProcessFrame));
  AddRawMethod(4, "/lamina.v1.ReconstructionService/StreamFrames",
               [this](grpc::CallbackServerContext* context) { return StreamFrames(*context); });
}

// As generated code does it, but every method is a stream: see UnaryCall.
void Service::AddRawMethod(int index, const char* path,
                           std::function<RawStreamReactor*(grpc::CallbackServerContext*)> start) {
  using grpc::internal::RpcServiceMethod;
  AddMethod(new RpcServiceMethod(path, RpcServiceMethod::BIDI_STREAMING, nullptr));
  MarkMethodRawCallback(index,
                        new grpc::internal::CallbackBidiHandler<grpc::ByteBuffer, grpc::ByteBuffer>(
                            std::move(start)));
}

void Service::Expire() {
  const Clock::time_point cutoff = Clock::now() - FromSeconds(options_.idle_timeout_seconds);
  sessions_.ExpireIdleSince(cutoff);
  for (const auto& stream : OpenStreams()) stream->CancelIfStalledSince(cutoff);
  templates_.EvictUnusedSince(cutoff);
}

void Service::Drain(std::chrono::system_clock::time_point deadline) {
  draining_ = true;
  if (OpenStreams().empty()) return;
  for (const auto& stream : OpenStreams()) stream->Close(ShuttingDown());
  std::unique_lock lock(streams_mutex_);
  stream_ended_.wait_until(lock, deadline, [&] { return streams_.empty(); });
  lock.unlock();
  // A connection that closes right behind a stream's status can make the client lose that status.
  constexpr std::chrono::milliseconds kLinger(250);
  std::this_thread::sleep_until(std::min(deadline, std::chrono::system_clock::now() + kLinger));
}

RawStreamReactor* Service::StartUnary(Rpc rpc, const grpc::CallbackServerContext& context,
                                      UnaryHandler handle) {
  const Call call = UnaryCall::Start(rpc, options_.limits, metrics_);
  const absl::StatusOr<SessionKey> key = Admit(context);
  call->FailIfError(key.status());
  if (key.ok()) {
    call->Read(memory_, ExpectedBytes(rpc, *key), std::bind_front(handle, this, *key));
  }
  return call.get();
}

int64_t Service::ExpectedBytes(Rpc rpc, const SessionKey& key) {
  if (rpc == Rpc::kCreateSession) return GuessMessageBytes(options_.limits);
  if (rpc != Rpc::kProcessFrame) return 0;
  const auto session = sessions_.Find(key);
  return session.ok() ? (*session)->frame_bytes().load() : GuessMessageBytes(options_.limits);
}

absl::Status Service::CreateSession(const SessionKey& key, const Call& call,
                                    const Request& request) {
  LAMINA_ASSIGN_OR_RETURN(std::shared_ptr<void> place,
                          TakePlace(creations_, "sessions being created",
                                    options_.limits.max_sessions, "--max-sessions"));
  workers_.Post(creation_lane_, [this, key, call, request,
                                 place = std::move(place)](WorkerMemory& /*memory*/) mutable {
    if (call->answered()) return;
    call->FailIfError(
        Guarded([&] { return ParseAndCreate(key, request->bytes, std::move(place), call); }));
  });
  return absl::OkStatus();
}

absl::Status Service::ParseAndCreate(const SessionKey& key, grpc::ByteBuffer& bytes,
                                     std::shared_ptr<void> place, const Call& call) {
  auto request = std::make_shared<v1::CreateSessionRequest>();
  LAMINA_RETURN_IF_ERROR(Parse(bytes, *request));
  bytes.Clear();
  SessionCallback done = [call, place = std::move(place)](
                             const absl::StatusOr<std::shared_ptr<Session>>& session) mutable {
    // Before the answer, or the client's next call could find the place still taken.
    place.reset();
    if (!session.ok()) return call->FailIfError(session.status());
    call->Reply(Described<v1::CreateSessionResponse>(**session));
  };
  return server::CreateSession(key, std::move(request), {options_, memory_, templates_, sessions_},
                               std::move(done), [call] { return !call->answered(); });
}

absl::Status Service::GetSession(const SessionKey& key, const Call& call,
                                 const Request& /*request*/) {
  LAMINA_ASSIGN_OR_RETURN(const std::shared_ptr<Session> session, sessions_.Find(key));
  call->Reply(Described<v1::GetSessionResponse>(*session));
  return absl::OkStatus();
}

absl::Status Service::DeleteSession(const SessionKey& key, const Call& call,
                                    const Request& /*request*/) {
  LAMINA_RETURN_IF_ERROR(sessions_.Delete(key));
  call->Reply(v1::DeleteSessionResponse());
  return absl::OkStatus();
}

absl::Status Service::ProcessFrame(const SessionKey& key, const Call& call,
                                   const Request& request) {
  LAMINA_ASSIGN_OR_RETURN(const std::shared_ptr<Session> session, sessions_.Find(key));
  LAMINA_ASSIGN_OR_RETURN(std::shared_ptr<void> place,
                          TakePlace(session->waiting_calls(), "calls waiting on this session",
                                    options_.limits.max_queued_frames, "--max-queued-frames"));
  session->frame_bytes() = static_cast<int64_t>(request->bytes.Length());
  // A pair ends its members in reverse, so the counter's owner outlives the place.
  workers_.Post(session->lane(), [this, call, request, held = std::pair(session, std::move(place)),
                                  frame = std::make_shared<QueuedFrame>(request->bytes, metrics_)](
                                     WorkerMemory& memory) mutable {
    held.second.reset();
    if (call->answered()) return;
    v1::ProcessFrameResponse answer;
    *answer.mutable_result() = frame->Process(*held.first, options_.limits, memory);
    call->Reply(answer);
  });
  return absl::OkStatus();
}

RawStreamReactor* Service::StreamFrames(grpc::CallbackServerContext& context) {
  const absl::StatusOr<RawStreamReactor*> stream = OpenStream(context);
  if (stream.ok()) return *stream;
  metrics_.RecordRpc(Rpc::kStreamFrames, stream.status());
  return new RefusedStream(stream.status());
}

absl::StatusOr<RawStreamReactor*> Service::OpenStream(grpc::CallbackServerContext& context) {
  LAMINA_ASSIGN_OR_RETURN(const SessionKey key, Admit(context));
  LAMINA_ASSIGN_OR_RETURN(std::shared_ptr<Session> session, sessions_.Find(key));
  const auto stream = std::make_shared<FrameStream>(context, std::move(session), workers_,
                                                    options_.limits, memory_, metrics_);
  LAMINA_RETURN_IF_ERROR(stream->ClaimMemory());
  {
    const std::lock_guard lock(streams_mutex_);
    // Drain may have listed the streams since Admit.
    if (draining_) return ShuttingDown();
    LAMINA_RETURN_IF_ERROR(CheckLimit("streams", std::ssize(streams_) + 1,
                                      options_.limits.max_streams, "--max-streams"));
    streams_.insert(stream);
    metrics_.streams.Increment();
  }
  stream->Start([this](const std::shared_ptr<FrameStream>& done) {
    const std::lock_guard lock(streams_mutex_);
    streams_.erase(done);
    metrics_.streams.Decrement();
    stream_ended_.notify_all();
  });
  return stream.get();
}

absl::StatusOr<SessionKey> Service::Admit(const grpc::CallbackServerContext& context) const {
  if (draining_) return ShuttingDown();
  return authenticator_.Identify(context);
}

std::set<std::shared_ptr<FrameStream>> Service::OpenStreams() {
  const std::lock_guard lock(streams_mutex_);
  return streams_;
}

}  // namespace lamina::server

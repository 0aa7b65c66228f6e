#include "lamina/client/library/session_link.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_format.h>

#include <algorithm>
#include <random>
#include <thread>

#include <array>
#include "lamina/client/library/encode_frame.h"
#include "lamina/client/library/watchdog.h"
#include "lamina/core/geometry/status.h"
#include "lamina/proto/convert/wire.h"

namespace lamina::client {
namespace {

constexpr const char* kCreateSession = "CreateSession";

std::string RandomSessionId() {
  std::random_device random;
  return absl::StrFormat("%08x%08x%08x%08x", random(), random(), random(), random());
}

grpc::Slice SliceOf(const v1::CreateSessionRequest& request) {
  grpc::Slice slice;
  Serialize(request).TrySingleSlice(&slice);
  return slice;
}

grpc::Slice WithoutEstimate(const v1::CreateSessionRequest& request) {
  if (!request.has_camera_estimate()) return SliceOf(request);
  v1::CreateSessionRequest copy = request;
  copy.clear_camera_estimate();
  return SliceOf(copy);
}

}  // namespace

absl::StatusOr<std::shared_ptr<SessionLink>> SessionLink::Open(
    std::shared_ptr<const Connection> connection, const v1::CreateSessionRequest& request) {
  const ClientOptions& options = connection->options();
  // gRPC would abort the process over such metadata.
  if (!std::all_of(options.token.begin(), options.token.end(), absl::ascii_isgraph)) {
    return InvalidArgument("the token may hold only printable ASCII, without spaces or line ends");
  }
  LAMINA_RETURN_IF_ERROR(CheckMessageSize(request.ByteSizeLong()));
  std::shared_ptr<SessionLink> link(new SessionLink(std::move(connection), request));
  Outage outage(options.connect_timeout_seconds, options.interrupted);
  while (true) {
    absl::StatusOr<v1::Session> created = link->Create(*link->NewContext(), outage);
    if (created.ok()) {
      link->info_ = *std::move(created);
      return link;
    }
    const absl::Status failure = link->PauseAfter(created.status(), outage);
    if (absl::IsUnavailable(failure)) {
      return absl::UnavailableError(
          absl::StrCat("cannot reach a server at ", options.address, ": ", failure.message()));
    }
    LAMINA_RETURN_IF_ERROR(failure);
  }
}

SessionLink::SessionLink(std::shared_ptr<const Connection> connection,
                         const v1::CreateSessionRequest& request)
    : connection_(std::move(connection)),
      id_(RandomSessionId()),
      request_(WithoutEstimate(request)) {
  if (request.has_camera_estimate())
    *estimate_.mutable_camera_estimate() = request.camera_estimate();
}

SessionLink::~SessionLink() {
  if (info_.id().empty()) return;
  const auto context = NewContext();
  Outage outage(0, connection_->options().interrupted);
  context->set_deadline(std::chrono::system_clock::now() +
                        std::chrono::milliseconds(given_up_ ? 200 : 2'000));
  v1::DeleteSessionResponse response;
  // If this fails, the session expires.
  Call(*context, "DeleteSession", Serialize(v1::DeleteSessionRequest()), response, outage)
      .IgnoreError();
}

Outage SessionLink::NewOutage() const {
  const ClientOptions& options = connection_->options();
  return {options.resume_timeout_seconds, options.interrupted};
}

absl::Status SessionLink::CheckSize(const grpc::ByteBuffer& request) const {
  const size_t limit = max_message_bytes_;
  if (limit == 0 || request.Length() <= limit) return absl::OkStatus();
  return absl::ResourceExhaustedError(absl::StrCat("bytes of the frame: ", request.Length(),
                                                   ", but the limit is ", limit,
                                                   " (the server's --max-message-bytes)"));
}

void SessionLink::Remember(const v1::FrameResult& result) const {
  if (!result.has_camera_estimate()) return;
  const std::lock_guard lock(estimate_mutex_);
  *estimate_.mutable_camera_estimate() = result.camera_estimate();
}

absl::StatusOr<v1::Session> SessionLink::Create(grpc::ClientContext& context,
                                                Outage& outage) const {
  v1::CreateSessionResponse response;
  std::unique_lock lock(estimate_mutex_);
  // Two messages in a row read as one.
  const std::array<grpc::Slice, 2> parts = {request_, SliceOf(estimate_)};
  lock.unlock();
  LAMINA_RETURN_IF_ERROR(Call(context, kCreateSession, grpc::ByteBuffer(parts.data(), parts.size()),
                              response, outage));
  max_message_bytes_ = response.session().max_message_bytes();
  takes_parts_ = response.session().takes_parts();
  return response.session();
}

absl::Status SessionLink::Call(grpc::ClientContext& context, const char* method,
                               const grpc::ByteBuffer& request,
                               google::protobuf::MessageLite& response, Outage& outage) const {
  // On a slow link, probes would queue behind a large template for longer than the timeout. Other
  // calls must be probed on their own connection, since another may lead to another replica.
  constexpr size_t kLargeRequestBytes = 256 << 10;
  const bool creating = method == kCreateSession;
  const std::unique_ptr<const Connection> aside =
      creating && request.Length() > kLargeRequestBytes ? connection_->OpenAnother() : nullptr;
  Watchdog watchdog(aside ? *aside : *connection_, id_, /*session_exists=*/!creating, context,
                    outage);
  const auto call = connection_->PrepareCall(context, method, request, watchdog.events());
  grpc::ByteBuffer bytes;
  grpc::Status status;
  call->StartCall();
  call->Finish(&bytes, &status, &status);
  watchdog.Next([] { return true; });
  LAMINA_RETURN_IF_ERROR(watchdog.Verdict(status));
  return Parse(bytes, response);
}

absl::Status SessionLink::Uncover(const absl::Status& failure, const char* method,
                                  Outage& outage) const {
  if (!LooksLikeReset(failure) || outage.interrupted()) return failure;
  const auto context = NewContext();
  context->set_deadline(std::chrono::system_clock::now() + std::chrono::seconds(1));
  v1::DeleteSessionResponse ignored;
  absl::Status answer = Call(*context, method, Serialize(v1::GetSessionRequest()), ignored, outage);
  return absl::IsResourceExhausted(answer) || absl::IsUnauthenticated(answer) ? answer : failure;
}

void SessionLink::SleepWhileConnecting(Duration time) const {
  const auto end =
      std::chrono::system_clock::now() + std::chrono::ceil<std::chrono::microseconds>(time);
  const auto context = NewContext();
  context->set_deadline(end);
  context->set_wait_for_ready(true);
  Outage none(0, nullptr);
  v1::GetSessionResponse ignored;
  Call(*context, "GetSession", Serialize(v1::GetSessionRequest()), ignored, none).IgnoreError();
  std::this_thread::sleep_until(end);
}

absl::Status SessionLink::PauseAfter(const absl::Status& failure, Outage& outage) const {
  return outage.PauseAfter(Uncover(failure, "GetSession", outage), [this](Duration step) {
    SleepWhileConnecting(step);
    return false;
  });
}

}  // namespace lamina::client

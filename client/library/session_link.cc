#include "lamina/client/library/session_link.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_format.h>

#include <algorithm>
#include <random>
#include <thread>

#include "lamina/client/library/encode_frame.h"
#include "lamina/client/library/outage.h"
#include "lamina/core/geometry/status.h"
#include "lamina/proto/convert/wire.h"

namespace lamina::client {
namespace {

std::string RandomSessionId() {
  std::random_device random;
  return absl::StrFormat("%08x%08x%08x%08x", random(), random(), random(), random());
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
  Outage outage(options.connect_timeout_seconds);
  while (true) {
    absl::StatusOr<v1::Session> created = link->Create(*link->NewContext());
    if (created.ok()) {
      link->info_ = *std::move(created);
      return link;
    }
    const auto pause = outage.After(created.status());
    if (absl::IsUnavailable(pause.status())) {
      return absl::UnavailableError(absl::StrCat("cannot reach a server at ", options.address, ": ",
                                                 pause.status().message()));
    }
    LAMINA_RETURN_IF_ERROR(pause.status());
    std::this_thread::sleep_for(*pause);
  }
}

SessionLink::SessionLink(std::shared_ptr<const Connection> connection,
                         const v1::CreateSessionRequest& request)
    : connection_(std::move(connection)), id_(RandomSessionId()), request_(Serialize(request)) {}

SessionLink::~SessionLink() {
  if (info_.id().empty()) return;
  const auto context = NewContext();
  context->set_deadline(std::chrono::system_clock::now() + std::chrono::seconds(2));
  v1::DeleteSessionResponse response;
  // If this fails, the session expires.
  connection_->Call(*context, "DeleteSession", Serialize(v1::DeleteSessionRequest()), response)
      .IgnoreError();
}

absl::StatusOr<v1::Session> SessionLink::Create(grpc::ClientContext& context) const {
  v1::CreateSessionResponse response;
  LAMINA_RETURN_IF_ERROR(connection_->Call(context, "CreateSession", request_, response));
  return response.session();
}

}  // namespace lamina::client

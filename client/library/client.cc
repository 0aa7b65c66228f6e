#include "lamina/client/library/client.h"

#include "lamina/client/library/encode_frame.h"
#include "lamina/client/library/outage.h"
#include "lamina/client/library/session_link.h"
#include "lamina/core/geometry/status.h"

namespace lamina::client {

absl::StatusOr<Client> Client::Connect(const ClientOptions& options) {
  LAMINA_ASSIGN_OR_RETURN(std::shared_ptr<grpc::Channel> channel, OpenChannel(options));
  return Client(std::make_shared<Connection>(std::move(channel), options, /*dialled=*/true));
}

Client Client::OnChannel(std::shared_ptr<grpc::Channel> channel, const ClientOptions& options) {
  return Client(std::make_shared<Connection>(std::move(channel), options));
}

absl::StatusOr<Session> Client::CreateSession(const v1::CreateSessionRequest& request) const {
  LAMINA_ASSIGN_OR_RETURN(std::shared_ptr<SessionLink> link,
                          SessionLink::Open(connection_, request));
  return Session(std::move(link));
}

const v1::Session& Session::info() const { return link_->info(); }

std::unique_ptr<Stream> Session::OpenStream(ResultCallback on_result,
                                            const StreamOptions& options) const {
  return std::unique_ptr<Stream>(new Stream(link_, std::move(on_result), options));
}

absl::StatusOr<v1::FrameResult> Session::Process(v1::Frame frame) const {
  LAMINA_ASSIGN_OR_RETURN(const grpc::ByteBuffer request, EncodeFrame(std::move(frame), false));
  LAMINA_RETURN_IF_ERROR(link_->CheckSize(request));
  Outage outage = link_->NewOutage();
  v1::ProcessFrameResponse response;
  for (bool resuming = false;; resuming = true) {
    absl::Status status =
        resuming ? link_->Create(*link_->NewContext(), outage).status() : absl::OkStatus();
    if (status.ok()) {
      status = link_->Call(*link_->NewContext(), "ProcessFrame", request, response, outage);
    }
    if (status.ok()) {
      link_->Remember(response.result());
      return std::move(*response.mutable_result());
    }
    status = link_->PauseAfter(status, outage);
    if (absl::IsUnavailable(status)) link_->GiveUp();
    LAMINA_RETURN_IF_ERROR(status);
  }
}

}  // namespace lamina::client

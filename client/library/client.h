// The C++ client. "lamina/proto/convert/convert.h" makes its messages from the core's types.
//
//   auto client = Client::Connect({.address = "localhost:50051"});
//   auto session = client->CreateSession(request);
//   auto stream = session->OpenStream([](v1::FrameResult result) { ... });
//   for (v1::Frame& frame : frames) LAMINA_RETURN_IF_ERROR(stream->Send(std::move(frame)));
//   return stream->Finish();
//
// After a restart of the server, an expiry or a move to another replica, the session is created
// again and unanswered frames are sent again, so each frame gets exactly one result, in order.
#pragma once

#include <absl/status/statusor.h>

#include <functional>
#include <memory>
#include <string>

#include "lamina/v1/service.pb.h"

namespace grpc {
class Channel;
}

namespace lamina::client {

struct ClientOptions {
  // HOST:PORT, or any gRPC target.
  std::string address = "127.0.0.1:50051";
  // Use TLS. Any of the four settings below implies it.
  bool tls = false;
  // PEM file of the authority that signed the server's certificate; empty trusts the system's.
  std::string tls_ca = {};
  // PEM files of the client's certificate and key, for mutual TLS.
  std::string tls_cert = {};
  std::string tls_key = {};
  // The name in the server's certificate, if it is not the address's host.
  std::string tls_server_name = {};
  // A bearer token.
  std::string token = {};
  // How long Client::CreateSession tries to reach the server.
  double connect_timeout_seconds = 5;
  // How long a session tries to resume, or waits for a server that has fallen silent, before it
  // gives up; 0 turns resumption off. A server that is only slow is waited for.
  double resume_timeout_seconds = 30;
  // Asked ten times a second, from any thread, while the server is waited for. True ends the wait
  // with CANCELLED.
  std::function<bool()> interrupted = nullptr;
  // Stream every frame as it is. By default, a large image is cut to the region that the server
  // asks for, reduced and compressed, and a live frame is dropped if the link has no room for it.
  bool whole_frames = false;
};

struct StreamOptions {
  // Let the server answer a frame as dropped when a newer one is waiting.
  bool live = false;
  // Stream::Send blocks while this many frames have no result.
  int max_in_flight = 8;
};

// Called once for each frame, in order, on the stream's own thread. While it runs, no further
// result is read. It must not throw or call Stream::Finish.
using ResultCallback = std::function<void(v1::FrameResult)>;

class SessionLink;
class Connection;

// Frames in a pipeline. Thread-safe.
class Stream {
 public:
  // Cancels the stream unless it has finished.
  ~Stream();

  // Takes over the frame. An error means that the stream has
  // failed for good. A bad frame is no error: its result says that it was invalid.
  absl::Status Send(v1::Frame frame);

  // Waits until every frame has had its result, or the stream has failed.
  absl::Status Finish();

  // Abandons the frames in flight. Send and Finish then return CANCELLED.
  void Cancel();

  // How often the stream had to be opened again.
  int resumptions() const;

  struct Traffic {
    int64_t frames = 0;
    int64_t bytes = 0;
  };
  // The requests that have been sent, those that were sent again included.
  Traffic traffic() const;

 private:
  friend class Session;
  class Pump;
  Stream(std::shared_ptr<SessionLink> link, ResultCallback on_result, const StreamOptions& options);

  std::unique_ptr<Pump> pump_;
};

// A handle, cheap to copy and thread-safe. The session is deleted on the server once the last copy
// and the last of its streams are gone.
class Session {
 public:
  // As the server described it when it was created.
  const v1::Session& info() const;

  // A session has one stream at a time: a new one takes over from the one before.
  std::unique_ptr<Stream> OpenStream(ResultCallback on_result,
                                     const StreamOptions& options = {}) const;

  // One frame, without a stream.
  absl::StatusOr<v1::FrameResult> Process(v1::Frame frame) const;

 private:
  friend class Client;
  explicit Session(std::shared_ptr<SessionLink> link) : link_(std::move(link)) {}

  std::shared_ptr<SessionLink> link_;
};

// One connection. A handle, cheap to copy and thread-safe; its sessions may outlive it.
class Client {
 public:
  // Reads the TLS files. The server is first contacted by CreateSession.
  static absl::StatusOr<Client> Connect(const ClientOptions& options);
  // Uses a channel made elsewhere, so the address and the TLS settings are not read.
  static Client OnChannel(std::shared_ptr<grpc::Channel> channel,
                          const ClientOptions& options = {});

  // Returns once the template is precomputed. Keeps the request, to resume from.
  absl::StatusOr<Session> CreateSession(const v1::CreateSessionRequest& request) const;

 private:
  explicit Client(std::shared_ptr<const Connection> connection)
      : connection_(std::move(connection)) {}

  std::shared_ptr<const Connection> connection_;
};

}  // namespace lamina::client

// Tells a server that is slow from one that hangs.
#pragma once

#include <grpcpp/completion_queue.h>

#include <functional>
#include <memory>
#include <string>

#include "lamina/client/library/connection.h"
#include "lamina/client/library/outage.h"

namespace lamina::client {

// Runs the completion queue of one call. While an answer is overdue it asks for the session, which
// reaches the same replica where a ping would stop at a proxy. It cancels the call once the server
// has been silent for the outage's timeout, or the session is gone. Not thread-safe.
class Watchdog {
 public:
  struct Event {
    void* tag = nullptr;
    bool ok = false;
  };

  // It probes on `connection`. The references must outlive it. Unless `session_exists`, its absence
  // is no bad sign.
  Watchdog(const Connection& connection, const std::string& session_id, bool session_exists,
           grpc::ClientContext& call, Outage& outage);
  // The call must have no operation pending.
  ~Watchdog();

  grpc::CompletionQueue& events() { return events_; }

  // The call's next event. Time counts only while `waiting` says that an answer is due.
  Event Next(const std::function<bool()>& waiting);
  void Heard() { silent_since_ = asked_ = Clock::now(); }

  // Why the call ended with this status.
  absl::Status Verdict(const grpc::Status& status);

 private:
  struct Probe {
    std::unique_ptr<grpc::ClientContext> context;
    std::unique_ptr<grpc::GenericClientAsyncResponseReader> call = nullptr;
    grpc::ByteBuffer response = {};
    grpc::Status status = {};
  };

  void Glance(bool waiting);
  void StartProbe();
  void EndProbe();
  void Cancel(absl::Status reason);

  const Connection& connection_;
  const std::string& session_id_;
  const bool session_exists_;
  grpc::ClientContext& call_;
  Outage& outage_;
  grpc::CompletionQueue events_;
  Clock::time_point glanced_ = Clock::now();
  Clock::time_point awake_since_ = glanced_;
  Clock::time_point asked_ = glanced_;
  Clock::time_point silent_since_;
  std::unique_ptr<Probe> probe_;
  absl::Status reason_;
};

}  // namespace lamina::client

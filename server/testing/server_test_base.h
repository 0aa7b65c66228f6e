// The real server on a port of loopback, and ways to check its answers.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <memory>
#include <string>

#include "lamina/client/library/client.h"
#include "lamina/server/server.h"
#include "lamina/server/testing/requests.h"
#include "lamina/server/testing/system.h"

namespace lamina::testing {

inline absl::Status StatusOf(const absl::Status& status) { return status; }
template <typename T>
absl::Status StatusOf(const absl::StatusOr<T>& value) {
  return value.status();
}

MATCHER(IsOk, "is OK") {
  *result_listener << StatusOf(arg);
  return StatusOf(arg).ok();
}

MATCHER_P2(Fails, code, text, "") {
  *result_listener << StatusOf(arg);
  return StatusOf(arg).code() == code && StatusOf(arg).ToString().find(text) != std::string::npos;
}

MATCHER_P(IsInvalid, text, "") {
  *result_listener << v1::FrameStatus_Name(arg.status()) << ": " << arg.reason();
  return arg.status() == v1::FRAME_STATUS_INVALID && arg.reason().find(text) != std::string::npos;
}

MATCHER_P(IsRightAnswerTo, id, "") {
  *result_listener << "id " << arg.id() << ", " << v1::FrameStatus_Name(arg.status()) << " "
                   << arg.reason() << ", error " << ErrorOf(arg);
  return arg.id() == static_cast<uint64_t>(id) && ErrorOf(arg) < kTolerance;
}

class ServerTestBase : public ::testing::Test {
 protected:
  // With options_. A second call restarts the server on the same port.
  void StartServer() {
    server_.reset();
    server_ = server::Server::Start(options_).value();
    options_.listen = Loopback(server_->port());
  }

  client::Client Connect(client::ClientOptions options = {}) const {
    options.address = options_.listen;
    return client::Client::Connect(options).value();
  }

  double Metric(const std::string& series) const {
    return ReadMetric(server_->metrics_port(), series);
  }

  bool MetricBecomes(const std::string& series, double value) const {
    return Eventually([&] { return Metric(series) == value; });
  }

  server::ServerOptions options_ = {
      .listen = Loopback(0), .metrics_listen = Loopback(0), .workers = 2};
  std::unique_ptr<server::Server> server_;
};

}  // namespace lamina::testing

#include "lamina/server/rpc/health.h"

#include <grpcpp/channel.h>
#include <grpcpp/generic/generic_stub.h>

#include <future>

#include "health.pb.h"
#include "lamina/core/geometry/status.h"
#include "lamina/proto/convert/wire.h"

namespace lamina::server {

absl::Status CheckHealth(const std::shared_ptr<grpc::Channel>& channel) {
  namespace health = grpc::health::v1;
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + std::chrono::seconds(3));
  const grpc::ByteBuffer request = Serialize(health::HealthCheckRequest());
  grpc::ByteBuffer bytes;
  const auto done = std::make_shared<std::promise<grpc::Status>>();
  grpc::GenericStub(channel).UnaryCall(
      &context, "/grpc.health.v1.Health/Check", {}, &request, &bytes,
      [done](const grpc::Status& status) { done->set_value(status); });
  LAMINA_RETURN_IF_ERROR(FromGrpc(done->get_future().get()));
  health::HealthCheckResponse response;
  LAMINA_RETURN_IF_ERROR(Parse(bytes, response));
  if (response.status() == health::HealthCheckResponse::SERVING) return absl::OkStatus();
  return absl::UnavailableError("the server is not serving");
}

}  // namespace lamina::server

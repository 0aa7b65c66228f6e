#include "lamina/server/program/probe.h"

#include <grpcpp/create_channel.h>

#include "lamina/core/geometry/status.h"
#include "lamina/server/observe/http_endpoint.h"
#include "lamina/server/rpc/health.h"

namespace lamina::server {

absl::Status Probe(const ServerOptions& options) {
  if (!options.metrics_listen.empty()) {
    LAMINA_ASSIGN_OR_RETURN(const Address address,
                            ParseAddress("--metrics-listen", options.metrics_listen));
    LAMINA_ASSIGN_OR_RETURN(const HttpResponse response,
                            HttpGet(address.FromThisMachine(), "/readyz"));
    return response.status == 200 ? absl::OkStatus()
                                  : absl::UnavailableError("the server is not ready");
  }
  if (!options.security.tls_cert.empty()) {
    return InvalidArgument("--probe needs --metrics-listen when TLS is on");
  }
  LAMINA_ASSIGN_OR_RETURN(const Address address, ParseAddress("--listen", options.listen));
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  return CheckHealth(grpc::CreateCustomChannel(address.FromThisMachine().ToString(),
                                               grpc::InsecureChannelCredentials(), arguments));
}

}  // namespace lamina::server

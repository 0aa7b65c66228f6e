#include <malloc.h>

#include "lamina/client/cli/commands.h"
#include "lamina/core/geometry/status.h"
#include "lamina/server/server.h"

int main(int argc, char** argv) {
  // glibc would return the memory of each few frames to the kernel, and fault it in again.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 128 << 20);
  using lamina::server::Server;
  std::unique_ptr<Server> server;
  return lamina::cli::Run(argc, argv, [&]() -> absl::StatusOr<std::shared_ptr<grpc::Channel>> {
    if (!server) {
      LAMINA_ASSIGN_OR_RETURN(server, Server::Start(lamina::server::EmbeddedServerOptions()));
    }
    return server->InProcessChannel();
  });
}

// A client that sends as fast as flow control lets it.
#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/support/sync_stream.h>

#include <memory>
#include <string>
#include <thread>

#include "lamina/proto/convert/wire.h"
#include "lamina/v1/service.pb.h"

namespace lamina::testing {

// Streams the same request `count` times without copying it. Returns how many results had a mesh.
inline int Flood(const std::shared_ptr<grpc::Channel>& channel, const std::string& session_id,
                 const grpc::ByteBuffer& request, int count) {
  using grpc::internal::RpcMethod;
  using Factory = grpc::internal::ClientReaderWriterFactory<grpc::ByteBuffer, grpc::ByteBuffer>;
  grpc::ClientContext context;
  context.AddMetadata(kSessionHeader, session_id);
  const RpcMethod method("/lamina.v1.ReconstructionService/StreamFrames",
                         RpcMethod::BIDI_STREAMING);
  const std::unique_ptr<grpc::ClientReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer>> call(
      Factory::Create(channel.get(), method, &context));
  std::thread writer([&] {
    for (int i = 0; i < count && call->Write(request); ++i) {
    }
    call->WritesDone();
  });
  int meshes = 0;
  v1::StreamFramesResponse response;
  for (grpc::ByteBuffer bytes; call->Read(&bytes);) {
    meshes += Parse(bytes, response).ok() && !response.result().vertices().empty();
  }
  writer.join();
  call->Finish();
  return meshes;
}

}  // namespace lamina::testing

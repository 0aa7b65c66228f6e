// TLS, bearer tokens, and who a caller is.
#pragma once

#include <absl/status/statusor.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server_context.h>

#include <map>
#include <memory>
#include <string>

#include "lamina/server/server_options.h"
#include "lamina/server/session/session.h"

namespace lamina::server {

// Reads and checks the PEM files.
absl::StatusOr<std::shared_ptr<grpc::ServerCredentials>> LoadCredentials(
    const SecurityOptions& options);

// Immutable.
class Authenticator {
 public:
  // Reads the token file, if there is one.
  static absl::StatusOr<Authenticator> Load(const SecurityOptions& options);

  // Checks a call's token and session id. The caller is the token's name and the certificate's
  // subject, so renewing either keeps its sessions.
  absl::StatusOr<SessionKey> Identify(const grpc::ServerContextBase& context) const;

 private:
  absl::StatusOr<std::string> TokenName(const grpc::ServerContextBase& context) const;

  // By the token's hash, so that a look-up's time says nothing about a token.
  std::map<std::string, std::string> names_;
  bool mutual_tls_ = false;
};

}  // namespace lamina::server

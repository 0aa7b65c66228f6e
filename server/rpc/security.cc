#include "lamina/server/rpc/security.h"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/str_split.h>
#include <absl/strings/strip.h>
#include <grpc/grpc_security_constants.h>
#include <openssl/err.h>
#include <openssl/pem.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <sstream>

#include "lamina/core/geometry/status.h"
#include "lamina/proto/convert/wire.h"
#include "lamina/server/session/sha256.h"

namespace lamina::server {
namespace {

constexpr size_t kMaxSessionIdLength = 128;

absl::StatusOr<std::string> ReadSecret(absl::string_view flag, const std::string& path) {
  const std::ifstream file(path);
  if (!file) return absl::ErrnoToStatus(errno, absl::StrCat(flag, ": cannot read '", path, "'"));
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

// Null if the text holds no such object. Never asks for a passphrase.
template <typename T>
std::unique_ptr<T, void (*)(T*)> ParsePem(const std::string& text,
                                          T* (*read)(BIO*, T**, pem_password_cb*, void*),
                                          void (*release)(T*)) {
  const std::unique_ptr<BIO, int (*)(BIO*)> input(
      BIO_new_mem_buf(text.data(), static_cast<int>(text.size())), BIO_free);
  pem_password_cb* const no_passphrase = [](char*, int, int, void*) { return -1; };
  T* const object = read(input.get(), nullptr, no_passphrase, nullptr);
  ERR_clear_error();
  return {object, release};
}

// gRPC would report any of these as a port that cannot be bound.
absl::Status CheckKeyPair(const grpc::SslServerCredentialsOptions::PemKeyCertPair& pair) {
  const auto certificate = ParsePem(pair.cert_chain, PEM_read_bio_X509, X509_free);
  if (!certificate) return InvalidArgument("--tls-cert holds no PEM certificate");
  const auto key = ParsePem(pair.private_key, PEM_read_bio_PrivateKey, EVP_PKEY_free);
  if (!key) return InvalidArgument("--tls-key holds no PEM private key without a passphrase");
  if (X509_check_private_key(certificate.get(), key.get()) == 1) return absl::OkStatus();
  ERR_clear_error();
  return InvalidArgument("--tls-key is not the key of --tls-cert");
}

absl::string_view Metadata(const grpc::ServerContextBase& context, const char* name) {
  const auto found = context.client_metadata().find(name);
  if (found == context.client_metadata().end()) return {};
  return {found->second.data(), found->second.size()};
}

std::string CertificateName(const grpc::AuthContext& peer) {
  std::string name;
  for (const char* property : {GRPC_X509_SUBJECT_PROPERTY_NAME, GRPC_X509_SAN_PROPERTY_NAME}) {
    for (const grpc::string_ref& value : peer.FindPropertyValues(property)) {
      absl::StrAppend(&name, name.empty() ? "" : " ",
                      absl::string_view(value.data(), value.size()));
    }
  }
  return name;
}

bool IsSessionId(absl::string_view id) {
  return !id.empty() && id.size() <= kMaxSessionIdLength &&
         std::all_of(id.begin(), id.end(),
                     [](char c) { return absl::ascii_isalnum(c) || c == '-' || c == '_'; });
}

}  // namespace

absl::StatusOr<std::shared_ptr<grpc::ServerCredentials>> LoadCredentials(
    const SecurityOptions& options) {
  if (options.tls_cert.empty()) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions tls;
  auto& pair = tls.pem_key_cert_pairs.emplace_back();
  LAMINA_ASSIGN_OR_RETURN(pair.cert_chain, ReadSecret("--tls-cert", options.tls_cert));
  LAMINA_ASSIGN_OR_RETURN(pair.private_key, ReadSecret("--tls-key", options.tls_key));
  LAMINA_RETURN_IF_ERROR(CheckKeyPair(pair));
  if (!options.tls_client_ca.empty()) {
    LAMINA_ASSIGN_OR_RETURN(tls.pem_root_certs,
                            ReadSecret("--tls-client-ca", options.tls_client_ca));
    if (!ParsePem(tls.pem_root_certs, PEM_read_bio_X509, X509_free)) {
      return InvalidArgument("--tls-client-ca holds no PEM certificate");
    }
    tls.client_certificate_request = GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY;
  }
  return grpc::SslServerCredentials(tls);
}

absl::StatusOr<Authenticator> Authenticator::Load(const SecurityOptions& options) {
  Authenticator authenticator;
  authenticator.mutual_tls_ = !options.tls_client_ca.empty();
  if (options.token_file.empty()) return authenticator;
  LAMINA_ASSIGN_OR_RETURN(const std::string text, ReadSecret("--token-file", options.token_file));
  int number = 0;
  for (const absl::string_view line :
       absl::StrSplit(absl::StripPrefix(text, "\xEF\xBB\xBF"), '\n')) {
    const std::string place = absl::StrCat(options.token_file, ":", ++number);
    const std::vector<std::string> words =
        absl::StrSplit(line, absl::ByAnyChar(" \t\r"), absl::SkipEmpty());
    if (words.empty() || words.front().front() == '#') continue;
    if (words.size() > 2) return InvalidArgument(place, ": a line must be TOKEN or NAME TOKEN");
    const std::string name = words.size() == 2 ? words.front() : absl::StrCat("line ", number);
    if (!authenticator.names_.emplace(Sha256({words.back()}), name).second) {
      return InvalidArgument(place, ": this token is on an earlier line too");
    }
  }
  if (authenticator.names_.empty()) {
    return InvalidArgument("--token-file: '", options.token_file, "' holds no token");
  }
  return authenticator;
}

absl::StatusOr<SessionKey> Authenticator::Identify(const grpc::ServerContextBase& context) const {
  SessionKey key;
  if (!names_.empty()) {
    LAMINA_ASSIGN_OR_RETURN(key.caller, TokenName(context));
  }
  if (mutual_tls_) {
    // The in-process channel has no certificate.
    if (const auto peer = context.auth_context()) {
      absl::StrAppend(&key.caller, key.caller.empty() ? "" : " ", CertificateName(*peer));
    }
  }
  key.id = static_cast<std::string>(Metadata(context, kSessionHeader));
  if (!IsSessionId(key.id)) {
    return InvalidArgument("the metadata ", kSessionHeader, " must name the session with 1 to ",
                           kMaxSessionIdLength, " letters, digits, '-' and '_'");
  }
  return key;
}

absl::StatusOr<std::string> Authenticator::TokenName(const grpc::ServerContextBase& context) const {
  constexpr absl::string_view kScheme = "Bearer ";
  const absl::string_view header = Metadata(context, "authorization");
  if (!absl::StartsWithIgnoreCase(header, kScheme)) {
    return absl::UnauthenticatedError(
        "this server needs the metadata 'authorization: Bearer TOKEN'");
  }
  const auto found = names_.find(Sha256({static_cast<std::string>(header.substr(kScheme.size()))}));
  if (found == names_.end()) return absl::UnauthenticatedError("the bearer token is not known");
  return found->second;
}

}  // namespace lamina::server

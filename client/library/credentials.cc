#include "lamina/client/library/credentials.h"

#include <absl/strings/match.h>
#include <openssl/err.h>
#include <openssl/pem.h>

#include <cerrno>
#include <fstream>
#include <sstream>

#include "lamina/core/geometry/status.h"

namespace lamina::client {
namespace {

// An empty path gives an empty text.
absl::StatusOr<std::string> ReadPemFile(const std::string& path) {
  if (path.empty()) return "";
  const std::ifstream file(path);
  if (!file) return absl::ErrnoToStatus(errno, absl::StrCat("cannot read '", path, "'"));
  std::ostringstream text;
  text << file.rdbuf();
  if (!absl::StrContains(text.str(), "-----BEGIN ")) {
    return InvalidArgument("'", path, "' is not a PEM file");
  }
  return text.str();
}

// gRPC would report any of these as an empty list of addresses.
absl::Status CheckOwnKey(const grpc::SslCredentialsOptions& tls, const ClientOptions& options) {
  const auto input = [](const std::string& text) {
    return std::unique_ptr<BIO, int (*)(BIO*)>(
        BIO_new_mem_buf(text.data(), static_cast<int>(text.size())), BIO_free);
  };
  pem_password_cb* const no_passphrase = [](char*, int, int, void*) { return -1; };
  const std::unique_ptr<X509, void (*)(X509*)> certificate(
      PEM_read_bio_X509(input(tls.pem_cert_chain).get(), nullptr, no_passphrase, nullptr),
      X509_free);
  const std::unique_ptr<EVP_PKEY, void (*)(EVP_PKEY*)> key(
      PEM_read_bio_PrivateKey(input(tls.pem_private_key).get(), nullptr, no_passphrase, nullptr),
      EVP_PKEY_free);
  const bool match =
      certificate && key && X509_check_private_key(certificate.get(), key.get()) == 1;
  ERR_clear_error();
  if (match) return absl::OkStatus();
  if (!certificate) return InvalidArgument("'", options.tls_cert, "' holds no certificate");
  if (!key)
    return InvalidArgument("'", options.tls_key, "' holds no private key without a passphrase");
  return InvalidArgument("'", options.tls_key, "' is not the key of the certificate '",
                         options.tls_cert, "'");
}

}  // namespace

bool UsesTls(const ClientOptions& options) {
  return options.tls || !options.tls_ca.empty() || !options.tls_cert.empty() ||
         !options.tls_server_name.empty();
}

absl::StatusOr<std::shared_ptr<grpc::ChannelCredentials>> LoadChannelCredentials(
    const ClientOptions& options) {
  if (options.tls_cert.empty() != options.tls_key.empty()) {
    return InvalidArgument("a client certificate and its key must be given together");
  }
  if (!UsesTls(options)) return grpc::InsecureChannelCredentials();
  grpc::SslCredentialsOptions tls;
  LAMINA_ASSIGN_OR_RETURN(tls.pem_root_certs, ReadPemFile(options.tls_ca));
  LAMINA_ASSIGN_OR_RETURN(tls.pem_cert_chain, ReadPemFile(options.tls_cert));
  LAMINA_ASSIGN_OR_RETURN(tls.pem_private_key, ReadPemFile(options.tls_key));
  if (!options.tls_cert.empty()) LAMINA_RETURN_IF_ERROR(CheckOwnKey(tls, options));
  return grpc::SslCredentials(tls);
}

}  // namespace lamina::client

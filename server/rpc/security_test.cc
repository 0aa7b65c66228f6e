#include "lamina/client/library/connection.h"
#include "lamina/server/testing/raw_client.h"
#include "lamina/server/testing/server_test_base.h"

namespace lamina::testing {
namespace {

using enum absl::StatusCode;

class SecurityTest : public ServerTestBase {
 protected:
  // Writes NAME.key and NAME.pem, signed by `authority` or else by itself.
  void MakeCertificate(const std::string& name, const std::string& authority = "") {
    std::vector<std::string> command = {"openssl", "req", "-x509", "-nodes", "-newkey", "ec"};
    command.insert(command.end(), {"-pkeyopt", "ec_paramgen_curve:P-256", "-subj", "/CN=" + name});
    command.insert(command.end(), {"-keyout", Key(name), "-out", Pem(name)});
    if (!authority.empty()) {
      command.insert(command.end(), {"-CA", Pem(authority), "-CAkey", Key(authority)});
      command.insert(command.end(), {"-addext", "subjectAltName=DNS:" + name});
    }
    Process openssl(command);
    ASSERT_EQ(openssl.Wait(), 0) << openssl.Output();
  }

  void UseTls() {
    MakeCertificate("authority");
    MakeCertificate("server", "authority");
    options_.security = {.tls_cert = Pem("server"), .tls_key = Key("server")};
  }

  client::ClientOptions Trusting(const std::string& authority, const std::string& own = "") const {
    return {.tls_ca = Pem(authority),
            .tls_cert = own.empty() ? "" : Pem(own),
            .tls_key = own.empty() ? "" : Key(own),
            .tls_server_name = "server"};
  }

  absl::Status TryOnce(client::ClientOptions options) const {
    options.connect_timeout_seconds = 0;
    return Connect(options).CreateSession(SheetRequest()).status();
  }

  RawClient WithCertificate(const std::string& own, const std::string& session) const {
    client::ClientOptions options = Trusting("authority", own);
    options.address = options_.listen;
    return {client::OpenChannel(options).value(), session};
  }

  std::string Pem(const std::string& name) const { return folder_.Path(name + ".pem"); }
  std::string Key(const std::string& name) const { return folder_.Path(name + ".key"); }

  TempFolder folder_;
};

TEST_F(SecurityTest, TlsServesOnlyThoseWhoSpeakItAndTrustIt) {
  UseTls();
  MakeCertificate("stranger");
  StartServer();
  const client::Session session =
      Connect(Trusting("authority")).CreateSession(SheetRequest()).value();
  EXPECT_THAT(session.Process(MatchesFrame(0)).value(), IsRightAnswerTo(0));
  EXPECT_THAT(TryOnce({}), Fails(kUnavailable, "cannot reach"));
  EXPECT_THAT(TryOnce(Trusting("stranger")), Fails(kUnavailable, "cannot reach"));
}

TEST_F(SecurityTest, MutualTlsAdmitsItsAuthoritysClientsAndKeepsThemApart) {
  UseTls();
  options_.security.tls_client_ca = Pem("authority");
  MakeCertificate("left", "authority");
  MakeCertificate("right", "authority");
  MakeCertificate("stranger");
  StartServer();
  EXPECT_THAT(TryOnce(Trusting("authority")), Fails(kUnavailable, "ask for a client certificate"));
  client::ClientOptions mismatched = Trusting("authority", "left");
  mismatched.tls_key = Key("right");
  EXPECT_THAT(client::Client::Connect(mismatched), Fails(kInvalidArgument, "is not the key of"));
  EXPECT_THAT(TryOnce(Trusting("authority", "stranger")), Fails(kUnavailable, ""));
  ASSERT_THAT(WithCertificate("left", "a").Create(SheetRequest()), IsOk());
  EXPECT_THAT(WithCertificate("right", "a").Get(), Fails(kNotFound, "no session"));
  MakeCertificate("left", "authority");
  EXPECT_THAT(WithCertificate("left", "a").Get(), IsOk()) << "after a renewal";
}

TEST_F(SecurityTest, TokensAdmitAndASessionBelongsToItsCaller) {
  options_.security.token_file =
      folder_.Write("tokens", "# cameras\r\nlab old-secret\r\nlab new-secret\n\nnameless");
  StartServer();
  for (const char* token : {"", "wrong", "lab", "old-secre", "#"}) {
    RawClient intruder(options_.listen, "a", token);
    EXPECT_THAT(intruder.Create(SheetRequest()), Fails(kUnauthenticated, ""));
    EXPECT_THAT(intruder.Stream().End(), Fails(kUnauthenticated, ""));
  }
  EXPECT_THAT(TryOnce({.token = "nameless"}), IsOk());
  EXPECT_THAT(TryOnce({.token = "nameless\n"}), Fails(kInvalidArgument, "line ends"));

  ASSERT_THAT(RawClient(options_.listen, "a", "old-secret").Create(SheetRequest()), IsOk());
  RawClient other(options_.listen, "a", "nameless");
  EXPECT_THAT(other.Get(), Fails(kNotFound, "no session"));
  EXPECT_THAT(other.Process(MatchesFrame(0)), Fails(kNotFound, "no session"));
  EXPECT_THAT(other.Stream().End(), Fails(kNotFound, "no session"));
  EXPECT_THAT(other.Delete(), Fails(kNotFound, "no session"));
  EXPECT_THAT(other.Create(SheetRequest(50)), IsOk());
  EXPECT_EQ(RawClient(options_.listen, "a", "new-secret").Get().value().vertex_count(), 99);
}

TEST_F(SecurityTest, AMistakeInTheSettingsStopsTheServerFromStarting) {
  UseTls();
  const auto start = [&](const server::SecurityOptions& security) {
    options_.security = security;
    return server::Server::Start(options_).status();
  };
  const std::string junk = folder_.Write("junk", "one two three\n");
  EXPECT_THAT(start({.tls_cert = Pem("server")}), Fails(kInvalidArgument, "together"));
  EXPECT_THAT(start({.tls_client_ca = junk}), Fails(kInvalidArgument, "needs --tls-cert"));
  EXPECT_THAT(start({junk, Key("server")}), Fails(kInvalidArgument, "--tls-cert holds no"));
  EXPECT_THAT(start({Pem("server"), junk}), Fails(kInvalidArgument, "--tls-key holds no"));
  EXPECT_THAT(start({Pem("server"), Key("authority")}), Fails(kInvalidArgument, "not the key"));
  EXPECT_THAT(start({Pem("server"), Key("server"), junk}), Fails(kInvalidArgument, "client-ca"));
  EXPECT_THAT(start({.token_file = folder_.Path("absent")}), Fails(kNotFound, "--token-file"));
  EXPECT_THAT(start({.token_file = folder_.Write("empty", "")}),
              Fails(kInvalidArgument, "no token"));
  EXPECT_THAT(start({.token_file = junk}), Fails(kInvalidArgument, "junk:1"));
  EXPECT_THAT(start({.token_file = folder_.Write("twice", "a x\nb x\n")}),
              Fails(kInvalidArgument, "twice:2"));
}

}  // namespace
}  // namespace lamina::testing

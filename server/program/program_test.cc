// lamina-server as an operator meets it: flags, environment, signals, logs and exit codes.

#include <csignal>
#include <nlohmann/json.hpp>
#include <regex>
#include <sstream>

#include "lamina/server/testing/raw_client.h"
#include "lamina/server/testing/server_test_base.h"

namespace lamina::testing {
namespace {

using enum absl::StatusCode;

using ::testing::HasSubstr;
using ::testing::Not;

constexpr const char* kProgram = LAMINA_SERVER_PROGRAM;

// Every line must be a JSON object.
std::optional<nlohmann::json> FindEvent(const Process& program, const std::string& event) {
  const std::string output = program.Output();
  std::istringstream lines(output.substr(0, output.rfind('\n') + 1));
  for (std::string line; std::getline(lines, line);) {
    nlohmann::json entry = nlohmann::json::parse(line);
    EXPECT_TRUE(entry.contains("time") && entry.contains("level")) << line;
    if (entry.at("event") == event) return entry;
  }
  return std::nullopt;
}

nlohmann::json AwaitEvent(const Process& program, const std::string& event) {
  EXPECT_TRUE(Eventually([&] { return FindEvent(program, event).has_value(); }))
      << program.Output();
  return FindEvent(program, event).value();
}

TEST(ProgramTest, SigtermTurnsReadinessOffThenEndsStreamsAndExitsWithZero) {
  Process program(
      {kProgram, "--listen", Loopback(0), "--metrics-listen", Loopback(0), "--drain-delay", "2"});
  const nlohmann::json listening = AwaitEvent(program, "listening");
  const std::string address = Loopback(listening["port"]);
  const int http_port = listening["metrics_port"];
  EXPECT_EQ(Process({kProgram, "--probe", "--listen", address}).Wait(), 0);
  EXPECT_EQ(Process({kProgram, "--probe"}, {"LAMINA_METRICS_LISTEN=" + Loopback(http_port)}).Wait(),
            0);
  RawClient client(address, "a");
  ASSERT_THAT(client.Create(SheetRequest()), IsOk());
  RawStream stream = client.Stream();
  ASSERT_THAT(stream.RoundTrip(MatchesFrame(0)), IsRightAnswerTo(0));

  program.Signal(SIGTERM);
  EXPECT_TRUE(Eventually([&] { return ReadMetric(http_port, "lamina_ready") == 0; }));
  EXPECT_THAT(stream.RoundTrip(MatchesFrame(1)), IsRightAnswerTo(1)) << "during the delay";
  EXPECT_EQ(Process({kProgram, "--probe", "--listen", address}).Wait(), 1);
  EXPECT_EQ(Process({kProgram, "--probe", "--metrics-listen", Loopback(http_port)}).Wait(), 1);
  EXPECT_THAT(stream.End(), Fails(kUnavailable, "shutting down"));
  EXPECT_EQ(program.Wait(), 0);
  EXPECT_TRUE(FindEvent(program, "stopped"));
}

TEST(ProgramTest, ReadsTheEnvironmentButAFlagWins) {
  const Process program({kProgram, "--workers", "3"},
                        {"LAMINA_WORKERS=5", "LAMINA_LISTEN=" + Loopback(0),
                         "LAMINA_METRICS_LISTEN=" + Loopback(0), "LAMINA_MAX_TEMPLATE_BYTES=2MiB"});
  const nlohmann::json listening = AwaitEvent(program, "listening");
  EXPECT_EQ(listening["workers"], 3);
  EXPECT_EQ(ReadMetric(listening["metrics_port"], "lamina_max_template_bytes"), 2 << 20);
}

TEST(ProgramTest, EveryFlagHasAVariableAndIsInTheManual) {
  Process program({kProgram, "--help"});
  ASSERT_EQ(program.Wait(), 0);
  const std::string help = program.Output();
  EXPECT_THAT(help, HasSubstr("127.0.0.1:50051"));
  const std::string manual = ReadText(LAMINA_SOURCE_DIR "/docs/operations.md");
  const std::regex flag("\n  (--[a-z-]+)([^\n]*)");
  int count = 0;
  for (std::sregex_iterator line(help.begin(), help.end(), flag), end; line != end; ++line) {
    if ((*line)[1] == "--version") continue;
    EXPECT_THAT((*line)[2].str(), HasSubstr("Env:LAMINA_"));
    EXPECT_THAT(manual, HasSubstr("`" + (*line)[1].str() + "`"));
    ++count;
  }
  EXPECT_GT(count, 20);
}

TEST(ProgramTest, AWrongSettingExitsWithTwoAndNamesIt) {
  for (const auto& [variable, message] :
       std::map<std::string, std::string>{{"LAMINA_WORKERS=-1", "--workers is -1"},
                                          {"LAMINA_MAX_MATCHES=many", "--max-matches"},
                                          {"LAMINA_MAX_MESSAGE_BYTES=5GiB", "--max-message-bytes"},
                                          {"LAMINA_LOG_LEVEL=loud", "--log-level"},
                                          {"LAMINA_LISTEN=nowhere", "HOST:PORT"}}) {
    Process program({kProgram}, {"LAMINA_LISTEN=" + Loopback(0), variable});
    EXPECT_EQ(program.Wait(), 2) << variable;
    EXPECT_THAT(program.Output(), HasSubstr(message));
  }
}

TEST(ProgramTest, ABusyPortExitsWithOne) {
  const auto first = server::Server::Start({.listen = Loopback(0)}).value();
  Process second({kProgram, "--listen", Loopback(first->port())});
  EXPECT_EQ(second.Wait(), 1);
  EXPECT_THAT(FindEvent(second, "start_failed").value()["message"], HasSubstr("in use"));
}

TEST(ProgramTest, LogsKeepStrangeTextAsTextAndHoldNoToken) {
  const TempFolder folder;
  const Process program({kProgram, "--listen", Loopback(0), "--log-level", "debug", "--token-file",
                         folder.Write("tokens", "a\"b\\{}%v\xff hush-hush\n")});
  RawClient client(Loopback(AwaitEvent(program, "listening")["port"]), "a", "hush-hush");
  ASSERT_THAT(client.Create(SheetRequest()), IsOk());
  EXPECT_EQ(AwaitEvent(program, "session_created")["caller"], "a\"b\\{}%v\uFFFD");
  EXPECT_THAT(program.Output(), Not(HasSubstr("hush-hush")));
}

TEST(ProgramTest, SaysSoOnAProcessorWithoutAvx2) {
#if !defined(__AVX2__) || defined(GRPC_ASAN_SUPPRESSED)
  GTEST_SKIP() << "the build is portable, or has a sanitizer, which QEMU cannot run";
#endif
  Process program({"qemu-x86_64", "-cpu", "Nehalem", kProgram, "--version"});
  const int code = program.Wait();
  if (code == 127) GTEST_SKIP() << "qemu-user is not installed";
  EXPECT_EQ(code, 1);
  EXPECT_THAT(program.Output(), HasSubstr("needs a processor with AVX2 and FMA"));
}

TEST(ProgramTest, LoadsNoneOfOpenCvsFileAndVideoModules) {
  Process libraries({"ldd", kProgram});
  ASSERT_EQ(libraries.Wait(), 0);
  EXPECT_THAT(libraries.Output(), HasSubstr("libopencv_core"));
  EXPECT_THAT(libraries.Output(), Not(::testing::ContainsRegex("imgcodecs|videoio|highgui")));
}

}  // namespace
}  // namespace lamina::testing

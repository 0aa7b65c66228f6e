// lamina-server: serves until SIGTERM or SIGINT.

#include <semaphore.h>
#include <sys/resource.h>

#include <csignal>
#include <cstdlib>
#include <iostream>

#include "lamina/server/program/flags.h"
#include "lamina/server/program/probe.h"
#include "lamina/server/server.h"

namespace lamina::server {
namespace {

sem_t stop_requested;

// A handler rather than sigwait: libraries start threads before main could block the signals.
void HandleSignals() {
  sem_init(&stop_requested, 0, 0);
  for (const int signal : {SIGTERM, SIGINT}) {
    std::signal(signal, [](int) { sem_post(&stop_requested); });
  }
  std::signal(SIGPIPE, SIG_IGN);
}

// The usual soft limit of 1,024 files is below what --max-streams allows.
void RaiseOpenFileLimit() {
  rlimit files{};
  if (getrlimit(RLIMIT_NOFILE, &files) != 0) return;
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);
}

int Serve(const Flags& flags) {
  ConfigureLog(flags.log_level);
  HandleSignals();
  RaiseOpenFileLimit();
  const auto server = Server::Start(flags.server);
  if (!server.ok()) {
    Log(LogLevel::kError, "start_failed",
        {{"message", static_cast<std::string>(server.status().message())}});
    return absl::IsInvalidArgument(server.status()) ? kUsageError : EXIT_FAILURE;
  }
  while (sem_wait(&stop_requested) != 0) {
  }
  Log(LogLevel::kInfo, "stopping");
  (*server)->Shutdown();
  Log(LogLevel::kInfo, "stopped");
  // Destructors would wait for a precomputation that nobody wants any more.
  std::_Exit(EXIT_SUCCESS);
}

int Run(int argc, const char* const* argv) {
  const std::variant<Flags, int> parsed = ParseFlags(argc, argv);
  const Flags* flags = std::get_if<Flags>(&parsed);
  if (flags == nullptr) return *std::get_if<int>(&parsed);
  if (!flags->probe) return Serve(*flags);
  const absl::Status ready = Probe(flags->server);
  if (!ready.ok()) std::cerr << "lamina-server: " << ready.message() << '\n';
  return ready.ok() ? EXIT_SUCCESS : EXIT_FAILURE;
}

}  // namespace
}  // namespace lamina::server

int main(int argc, char** argv) {
  try {
    return lamina::server::Run(argc, argv);
  } catch (const std::exception& error) {
    std::cerr << "lamina-server: " << error.what() << '\n';
    return EXIT_FAILURE;
  }
}

#include "lamina/server/testing/system.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmath>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <system_error>
#include <thread>

#include "lamina/server/observe/http_endpoint.h"

namespace lamina::testing {
namespace {

void Require(bool succeeded, const char* call) {
  if (!succeeded) throw std::system_error(errno, std::generic_category(), call);
}

}  // namespace

bool Eventually(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(60);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  return true;
}

int FreePort() {
  const int probe = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  sockaddr_in address{};
  address.sin_family = AF_INET;
  socklen_t size = sizeof address;
  Require(bind(probe, reinterpret_cast<sockaddr*>(&address), size) == 0, "bind");
  getsockname(probe, reinterpret_cast<sockaddr*>(&address), &size);
  close(probe);
  return ntohs(address.sin_port);
}

std::string Loopback(int port) { return "127.0.0.1:" + std::to_string(port); }

std::optional<std::string> Fetch(int port, const std::string& path, const std::string& host) {
  const auto response = server::HttpGet({host, port}, path);
  if (!response.ok() || response->status != 200) return std::nullopt;
  return response->body;
}

double ReadMetric(int port, const std::string& series, const std::string& host) {
  const std::string text = Fetch(port, "/metrics", host).value_or("");
  const size_t line = text.find("\n" + series + " ");
  return line == std::string::npos ? NAN : std::stod(text.substr(line + series.size() + 2, 32));
}

std::string ReadText(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  return text.str();
}

TempFolder::TempFolder() : path_(std::filesystem::temp_directory_path() / "lamina-test-XXXXXX") {
  Require(mkdtemp(path_.data()) != nullptr, "mkdtemp");
}

TempFolder::~TempFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string TempFolder::Write(const std::string& name, const std::string& text) const {
  std::ofstream(Path(name)) << text;
  return Path(name);
}

Process::Process(const std::vector<std::string>& command,
                 const std::vector<std::string>& environment) {
  // Debian has HAProxy in /usr/sbin, which is not on a user's path.
  const char* path = std::getenv("PATH");
  std::vector<std::string> words = {"env",
                                    std::string("PATH=") + (path ? path : "") + ":/usr/sbin"};
  words.insert(words.end(), environment.begin(), environment.end());
  words.insert(words.end(), command.begin(), command.end());
  std::vector<char*> arguments(words.size() + 1);
  for (size_t i = 0; i < words.size(); ++i) arguments[i] = words[i].data();
  const int output = open(folder_.Path("output").c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
  // _Fork skips the libraries' fork handlers, which stop their threads.
  pid_ = _Fork();
  if (pid_ == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    dup2(output, STDOUT_FILENO);
    dup2(output, STDERR_FILENO);
    execv("/usr/bin/env", arguments.data());
    _exit(127);
  }
  close(output);
  Require(pid_ > 0, "fork");
}

Process::~Process() {
  Signal(SIGKILL);
  Wait();
}

void Process::Signal(int signal) const {
  if (!exit_code_) kill(pid_, signal);
}

double Process::PeakMebibytes() const {
  const std::string status = ReadText("/proc/" + std::to_string(pid_) + "/status");
  return std::stod(status.substr(status.find("VmHWM:") + 6)) / 1024;
}

int Process::Wait() {
  if (!exit_code_) {
    int status = 0;
    waitpid(pid_, &status, 0);
    exit_code_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  }
  return *exit_code_;
}

}  // namespace lamina::testing

// Files, processes, ports and patience, for tests.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace lamina::testing {

// Polls. The time allowed is generous, since only a failing test uses it up.
bool Eventually(const std::function<bool()>& condition);

// A TCP port that was free a moment ago, on every address.
int FreePort();
std::string Loopback(int port);

// The body of an answer with status 200.
std::optional<std::string> Fetch(int port, const std::string& path,
                                 const std::string& host = "127.0.0.1");
// The value of a series of /metrics, such as `lamina_frames_total{status="dropped"}`, or NaN.
double ReadMetric(int port, const std::string& series, const std::string& host = "127.0.0.1");

std::string ReadText(const std::string& path);

// Removed with all it holds.
class TempFolder {
 public:
  TempFolder();
  TempFolder(const TempFolder&) = delete;
  ~TempFolder();

  std::string Path(const std::string& name) const { return path_ + "/" + name; }
  // Returns the file's path.
  std::string Write(const std::string& name, const std::string& text) const;

 private:
  std::string path_;
};

// A child process. It is killed with this object, and also if the test crashes.
class Process {
 public:
  // `environment` has entries NAME=VALUE, which are added to the test's.
  explicit Process(const std::vector<std::string>& command,
                   const std::vector<std::string>& environment = {});
  ~Process();

  void Signal(int signal) const;
  // The most memory that it has had resident.
  double PeakMebibytes() const;
  // The exit code, or 128 plus the signal that ended it.
  int Wait();
  // Standard output and error so far.
  std::string Output() const { return ReadText(folder_.Path("output")); }

 private:
  TempFolder folder_;
  int pid_ = 0;
  std::optional<int> exit_code_;
};

}  // namespace lamina::testing

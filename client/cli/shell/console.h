// The user's terminal: messages, progress, Ctrl-C and exit codes.
#pragma once

#include <absl/status/status.h>

#include <chrono>
#include <functional>
#include <future>
#include <string>
#include <thread>
#include <utility>
#include <vector>

namespace lamina::cli {

// To standard output.
void Print(const std::string& text);

// To a file, to standard output if `path` is "-", or nowhere if it is empty.
absl::Status WriteReport(const std::string& path, const std::string& text);

// A line on standard error. Control characters in it are escaped.
void Tell(const char* kind, const std::string& message);
void Note(const std::vector<std::string>& notices);
inline void Warn(const std::string& message) { Tell("warning", message); }

// While it lives, what this thread tells goes here instead, for a user who is not at the terminal.
class Transcript {
 public:
  Transcript();
  Transcript(const Transcript&) = delete;
  ~Transcript();

  std::vector<std::string> Take() { return std::exchange(messages_, {}); }

 private:
  friend void Tell(const char* kind, const std::string& message);
  std::vector<std::string> messages_;
  Transcript* outer_;
};

// Marks an error as a mistake in the command line.
absl::Status AsUsageError(absl::Status status);

// Prints the error, if any. Returns 0, 1 for a failure, 2 for a usage error, or 128 + the signal.
int ExitCode(const absl::Status& status);

// SIGINT and SIGTERM end the process at once, even as a container's first, which would ignore them.
void EndAtInterrupts();

// From now on the first of them sets Interrupted(), and leaves the process 1.5 s to end by itself.
void CatchInterrupts();
bool Interrupted();

// While it lives, calls `give_up` if the work has not ended soon after an interrupt. That leaves
// time to finish the files.
class InterruptWatch {
 public:
  explicit InterruptWatch(std::function<void()> give_up);
  ~InterruptWatch();

 private:
  std::promise<void> ended_;
  std::thread thread_;
};

// Draws on standard error if that is a terminal, and leaves nothing behind.
class ProgressBar {
 public:
  // `total` is 0 if it is not known.
  ProgressBar(std::string label, int total, bool enabled = true);
  ~ProgressBar();

  void Update(int done, const std::string& remark = {});

 private:
  using Clock = std::chrono::steady_clock;

  std::string label_;
  int total_;
  bool enabled_;
  Clock::time_point start_ = Clock::now();
  Clock::time_point drawn_ = {};
};

}  // namespace lamina::cli

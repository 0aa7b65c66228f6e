#include "lamina/client/cli/shell/console.h"

#include <absl/strings/ascii.h>
#include <absl/strings/cord.h>
#include <absl/strings/str_cat.h>
#include <absl/strings/str_format.h>
#include <sys/ioctl.h>
#include <sys/time.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <cstdio>

#include "lamina/client/formats/text/files.h"

namespace lamina::cli {
namespace {

constexpr const char* kUsagePayload = "lamina/usage";
constexpr const char* kEraseLine = "\r\033[K";

std::atomic<int> caught_signal = 0;
std::atomic<bool> catching = false;
std::atomic<bool> bar_visible = false;
thread_local Transcript* transcript = nullptr;

void EraseBar() {
  if (bar_visible.exchange(false)) std::fputs(kEraseLine, stderr);
}

size_t TerminalColumns() {
  winsize size = {};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

void OnInterrupt(int signal) {
  if (!catching || caught_signal.exchange(signal) != 0) _exit(128 + signal);
  const itimerval grace = {.it_interval = {}, .it_value = {.tv_sec = 1, .tv_usec = 500'000}};
  setitimer(ITIMER_REAL, &grace, nullptr);
}

// It says nothing, since the terminal may be what blocks.
void OnGraceOver(int signal) { _exit(128 + (caught_signal != 0 ? caught_signal.load() : signal)); }

void Handle(int signal, void (*handler)(int)) {
  struct sigaction action = {};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  sigaction(signal, &action, nullptr);
}

}  // namespace

void Print(const std::string& text) {
  std::fputs(text.c_str(), stdout);
  std::fflush(stdout);
}

absl::Status WriteReport(const std::string& path, const std::string& text) {
  if (path == "-") Print(text);
  return path.empty() || path == "-" ? absl::OkStatus() : formats::WriteFile(path, text);
}

Transcript::Transcript() : outer_(std::exchange(transcript, this)) {}

Transcript::~Transcript() { transcript = outer_; }

void Tell(const char* kind, const std::string& message) {
  if (transcript != nullptr) return transcript->messages_.push_back(message);
  std::string line = absl::StrFormat("lamina: %s: ", kind);
  for (const char c : message) {
    line += absl::ascii_iscntrl(c) ? absl::StrFormat("\\x%02x", c) : std::string(1, c);
  }
  EraseBar();
  std::fputs((line + "\n").c_str(), stderr);
}

void Note(const std::vector<std::string>& notices) {
  for (const std::string& notice : notices) Tell("note", notice);
}

absl::Status AsUsageError(absl::Status status) {
  status.SetPayload(kUsagePayload, absl::Cord());
  return status;
}

int ExitCode(const absl::Status& status) {
  const char* hint = absl::IsUnauthenticated(status) ? "; see --token-file" : "";
  if (!status.ok()) Tell("error", absl::StrCat(status.message(), hint));
  if (Interrupted()) return 128 + caught_signal;
  if (!status.ok()) return status.GetPayload(kUsagePayload) ? 2 : 1;
  if (std::fflush(stdout) == 0 && std::ferror(stdout) == 0) return 0;
  Tell("error", "cannot write to standard output");
  return 1;
}

void EndAtInterrupts() {
  Handle(SIGALRM, OnGraceOver);
  Handle(SIGINT, OnInterrupt);
  Handle(SIGTERM, OnInterrupt);
}

void CatchInterrupts() { catching = true; }

bool Interrupted() { return caught_signal != 0; }

InterruptWatch::InterruptWatch(std::function<void()> give_up)
    : thread_([ended = ended_.get_future(), give_up = std::move(give_up)] {
        const auto ends_within = [&](int milliseconds) {
          return ended.wait_for(std::chrono::milliseconds(milliseconds)) ==
                 std::future_status::ready;
        };
        while (!Interrupted()) {
          if (ends_within(50)) return;
        }
        if (!ends_within(600)) give_up();
      }) {}

InterruptWatch::~InterruptWatch() {
  ended_.set_value();
  thread_.join();
}

ProgressBar::ProgressBar(std::string label, int total, bool enabled)
    : label_(std::move(label)), total_(total), enabled_(enabled && isatty(STDERR_FILENO) != 0) {}

ProgressBar::~ProgressBar() { EraseBar(); }

void ProgressBar::Update(int done, const std::string& remark) {
  const Clock::time_point now = Clock::now();
  if (!enabled_ || now - drawn_ < std::chrono::milliseconds(100)) return;
  drawn_ = now;
  const double rate = done / std::chrono::duration<double>(now - start_).count();
  std::string line = absl::StrFormat("%s %d", label_, done);
  if (done > 0 && done <= total_) {
    constexpr int kCells = 20;
    const auto filled = static_cast<size_t>(int64_t{kCells} * done / total_);
    line = absl::StrFormat("%s [%-*s] %d/%d, %.0f s left", label_, kCells, std::string(filled, '='),
                           done, total_, (total_ - done) / rate);
  }
  absl::StrAppendFormat(&line, ", %.0f fps%s%s", rate, remark.empty() ? "" : ", ", remark);
  line.resize(std::min(line.size(), TerminalColumns() - 1));
  std::fputs((kEraseLine + line).c_str(), stderr);
  bar_visible = true;
}

}  // namespace lamina::cli

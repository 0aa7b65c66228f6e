#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <thread>

#include "lamina/client/cli/commands.h"
#include "lamina/client/cli/shell/console.h"
#include "lamina/client/view/api.h"
#include "lamina/client/view/web/scratch_folder.h"
#include "lamina/core/geometry/status.h"

namespace lamina::cli {
namespace {

// A browser keeps its permission for the camera by the port.
constexpr int kUsualPort = 8750;

// Only for someone at a terminal on a desktop. The address is printed in any case.
void OpenInBrowser(std::string address) {
  const bool desktop =
      std::getenv("DISPLAY") != nullptr || std::getenv("WAYLAND_DISPLAY") != nullptr;
  if (!desktop || isatty(STDOUT_FILENO) == 0) return;
  // In a group of its own, so that Ctrl-C does not end the browser.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID);
  std::string program = "xdg-open";
  const std::array<char*, 3> words = {program.data(), address.data(), nullptr};
  pid_t child = 0;
  if (posix_spawnp(&child, words[0], nullptr, &attributes, words.data(), environ) == 0) {
    std::thread([child] { waitpid(child, nullptr, 0); }).detach();
  }
  posix_spawnattr_destroy(&attributes);
}

}  // namespace

absl::Status View(const ViewArguments& arguments, const EmbeddedService& embedded) {
  using view::WebServer;
  const SurfaceArguments& surface = arguments.surface;
  const bool tracks = !surface.options_file.empty() || !surface.settings.empty() ||
                      !surface.texture.empty() || !surface.reference.empty() ||
                      surface.camera.focal_px || surface.camera.fov_degrees;
  if (tracks && !arguments.result.empty()) {
    return AsUsageError(InvalidArgument(
        "a result is played as it is: it takes only --frames, --camera and --mesh"));
  }
  CatchInterrupts();
  LAMINA_ASSIGN_OR_RETURN(const std::unique_ptr<view::ScratchFolder> scratch,
                          view::ScratchFolder::Create(std::filesystem::temp_directory_path()));
  LAMINA_ASSIGN_OR_RETURN(const std::vector<view::Route> routes,
                          view::MakeRoutes(arguments, embedded, scratch->path()));
  absl::StatusOr<std::unique_ptr<WebServer>> server =
      WebServer::Start(arguments.port.value_or(kUsualPort), routes);
  if (!server.ok() && !arguments.port) server = WebServer::Start(0, routes);
  LAMINA_RETURN_IF_ERROR(server.status());

  const std::string address = absl::StrCat("http://127.0.0.1:", (*server)->port(), "/");
  Print(absl::StrCat("Open ", address, " in a browser. Ctrl-C stops.\n"));
  if (!arguments.no_browser) OpenInBrowser(address);
  while (!Interrupted()) std::this_thread::sleep_for(std::chrono::milliseconds(50));
  // At once, since a request that hangs may use up the time that is left.
  scratch->Remove();
  return absl::OkStatus();
}

}  // namespace lamina::cli

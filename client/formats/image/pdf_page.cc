#include "lamina/client/formats/image/pdf_page.h"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <memory>

#include "lamina/client/formats/image/image_file.h"
#include "lamina/client/formats/text/text.h"

namespace lamina::formats {
namespace {

// Gives the program's standard output, and adds the first line of its complaints to `notices`.
absl::StatusOr<std::string> RunPoppler(std::vector<std::string> words, Notices& notices) {
  using File = std::unique_ptr<FILE, int (*)(FILE*)>;
  const File out(std::tmpfile(), std::fclose);
  const File err(std::tmpfile(), std::fclose);
  if (!out || !err) return SystemError("create", "a temporary file");
  std::vector<char*> arguments(words.size() + 1);
  for (size_t i = 0; i < words.size(); ++i) arguments[i] = words[i].data();
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, fileno(out.get()), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&files, fileno(err.get()), STDERR_FILENO);
  pid_t child = 0;
  const int error = posix_spawnp(&child, arguments[0], &files, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&files);
  int code = -1;
  if (error != 0 || waitpid(child, &code, 0) < 0) {
    return absl::FailedPreconditionError("a PDF is drawn by " + words[0] +
                                         ", which cannot be run; " +
                                         "install poppler-utils, or export the page as PNG");
  }
  const auto content = [](const File& file) {
    std::string bytes(lseek(fileno(file.get()), 0, SEEK_END), '\0');
    if (std::fseek(file.get(), 0, SEEK_SET) != 0) return std::string();
    bytes.resize(std::fread(bytes.data(), 1, bytes.size(), file.get()));
    return bytes;
  };
  const std::string complaints = content(err);
  const std::string complaint = words[0] + " says: " + complaints.substr(0, complaints.find('\n'));
  if (code != 0) return InvalidArgument("cannot be read as a PDF; ", complaint);
  if (!complaints.empty()) notices.push_back(complaint);
  return content(out);
}

// The numbers after `label` on the last line of pdfinfo's that also has `unit`. A title, which may
// hold anything, comes earlier.
std::vector<double> NumbersAfter(const std::string& report, std::string_view label,
                                 std::string_view unit = "") {
  std::vector<double> numbers;
  for (const std::string_view line : SplitWords(report, "\n")) {
    const size_t at = line.find(label);
    if (at == std::string_view::npos || line.find(unit) == std::string_view::npos) continue;
    numbers.clear();
    for (const std::string_view word : SplitWords(line.substr(at))) {
      if (const std::optional<double> number = ParseNumber(word)) numbers.push_back(*number);
    }
  }
  return numbers;
}

}  // namespace

bool IsPdf(const Path& path) { return Extension(path) == ".pdf"; }

absl::StatusOr<PdfPage> RenderPdfPage(const Path& path, int number) {
  constexpr double kMetresPerPoint = 0.0254 / 72;
  constexpr double kLongerSidePixels = 2048;
  if (access(path.c_str(), R_OK) != 0) return SystemError("read", path);
  // No name may look like an option.
  const std::string file = (Path(".") / path).string();
  const std::string page_number = std::to_string(number);
  PdfPage page;
  Notices repeated;
  const absl::StatusOr<std::string> report =
      RunPoppler({"pdfinfo", "-f", page_number, "-l", page_number, file}, repeated);
  LAMINA_RETURN_IF_ERROR(InFile(path.string(), report.status()));
  const std::vector<double> count = NumbersAfter(*report, "Pages:");
  const std::vector<double> size = NumbersAfter(*report, "size: ", "pts");
  const std::vector<double> turn = NumbersAfter(*report, "rot: ");
  if (count.empty() || size.size() < 2 || turn.empty() || !(std::min(size[0], size[1]) > 0)) {
    return InvalidArgument(path.string(), ": has no page ", number);
  }
  page.page_count = ToInteger(count[0]).value_or(0);
  const bool sideways = turn[0] == 90 || turn[0] == 270;
  page.metres = cv::Size2d(size[sideways ? 1 : 0], size[sideways ? 0 : 1]) * kMetresPerPoint;
  if (ReadFile(path).value_or("").find("/UserUnit") != std::string::npos) {
    page.notices.emplace_back("its UserUnit is not applied to the page's size; give --width");
  }

  // Both sides are given, so that the picture spans the page exactly.
  const cv::Size2d pixels =
      page.metres * (kLongerSidePixels / std::max(page.metres.width, page.metres.height));
  absl::StatusOr<std::string> picture =
      RunPoppler({"pdftoppm", "-f", page_number, "-l", page_number, "-cropbox", "-scale-to-x",
                  std::to_string(cvCeil(pixels.width)), "-scale-to-y",
                  std::to_string(cvCeil(pixels.height)), "-scale-dimension-before-rotation", file},
                 page.notices);
  LAMINA_RETURN_IF_ERROR(InFile(path.string(), picture.status()));
  LAMINA_ASSIGN_OR_RETURN(page.pixels, PixelsOf(PrepareImage(*std::move(picture))));
  return page;
}

}  // namespace lamina::formats

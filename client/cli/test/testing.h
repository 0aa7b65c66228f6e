// Runs the real `lamina` program, as a user's shell would.
#pragma once

#include <absl/strings/str_split.h>

#include <map>
#include <memory>
#include <string>

#include "lamina/client/cli/score/score.h"
#include "lamina/client/formats/testing.h"
#include "lamina/server/testing/system.h"

namespace lamina::cli {

using formats::Must;
using formats::NamesIn;
using ::testing::HasSubstr;

struct Outcome {
  int code;
  std::string out;
  std::string err;
};

inline std::ostream& operator<<(std::ostream& stream, const Outcome& outcome) {
  return stream << "exit " << outcome.code << "\n" << outcome.out << outcome.err;
}

MATCHER(Succeeds, "") { return arg.code == 0; }

MATCHER_P2(FailsWith, code, text, "") {
  return arg.code == code && arg.err.find(text) != std::string::npos;
}

// Commands run in an empty folder, in which "scene" is what `lamina demo` wrote.
class CommandTest : public ::testing::Test {
 protected:
  static constexpr int kFrames = 8;
  // Tells a right answer from a wrong one, in mm. How accurate it is, the core's tests decide.
  static constexpr double kTolerance = 4;
  static constexpr const char* kSurface = " --mesh scene/template.obj --camera scene/camera.yaml ";

  CommandTest() { std::filesystem::create_directory_symlink(Scene().folder.path(), Here("scene")); }

  static const Outcome& DemoOutcome() { return Scene().outcome; }

  std::string Here(const std::string& name) const { return folder_ / name; }
  std::string Read(const std::string& name) const { return Must(formats::ReadFile(Here(name))); }
  void Write(const std::string& name, std::string_view bytes) const { folder_.Write(name, bytes); }

  std::unique_ptr<testing::Process> Start(const std::string& arguments) const {
    return StartIn(folder_.path(), arguments);
  }
  Outcome Lamina(const std::string& arguments) const { return RunIn(folder_.path(), arguments); }
  Outcome Reconstruct(const std::string& arguments) const {
    return Lamina(std::string("reconstruct") + kSurface + arguments);
  }

  Score ScoreOf(const std::string& result) const {
    return Must(ScoreFolder(Here(result), Here("scene/truth.csv")));
  }

  // One column of a table. A quoted cell keeps its quotes.
  std::vector<std::string> Column(const std::string& name, const std::string& column) const {
    std::vector<std::string> cells;
    std::optional<size_t> index;
    for (const absl::string_view line : absl::StrSplit(Read(name), '\n', absl::SkipEmpty())) {
      std::vector<std::string> row(1);
      bool quoted = false;
      for (const char letter : line) {
        if (letter == '"') quoted = !quoted;
        if (letter == ',' && !quoted) {
          row.emplace_back();
        } else {
          row.back() += letter;
        }
      }
      if (index) cells.push_back(row.at(*index));
      if (!index) index = std::find(row.begin(), row.end(), column) - row.begin();
    }
    return cells;
  }

 private:
  struct DemoFolder {
    formats::TempFolder folder;
    Outcome outcome =
        RunIn(folder.path(), absl::StrCat("demo --out . --seed 3 --frames ", kFrames));
  };
  static const DemoFolder& Scene() {
    static const DemoFolder kScene;
    return kScene;
  }

  static std::unique_ptr<testing::Process> StartIn(const formats::Path& folder,
                                                   const std::string& arguments) {
    const std::string script = R"(cd "$1" && exec "$0" >stdout 2>stderr )" + arguments;
    return std::make_unique<testing::Process>(
        std::vector<std::string>{"/bin/sh", "-c", script, LAMINA_PROGRAM, folder});
  }
  static Outcome RunIn(const formats::Path& folder, const std::string& arguments) {
    const int code = StartIn(folder, arguments)->Wait();
    return {code, testing::ReadText(folder / "stdout"), testing::ReadText(folder / "stderr")};
  }

  formats::TempFolder folder_;
};

}  // namespace lamina::cli

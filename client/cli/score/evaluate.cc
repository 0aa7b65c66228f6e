#include <absl/strings/str_format.h>

#include "lamina/client/cli/commands.h"
#include "lamina/client/cli/score/score.h"
#include "lamina/client/cli/shell/console.h"
#include "lamina/core/geometry/status.h"

namespace lamina::cli {
namespace {

double FoundShare(const Score& score) { return 1.0 * score.found / score.frames.size(); }

std::string ScoreTable(const Score& score) {
  return absl::StrFormat(
      "found          %d of %d frames with truth\n"
      "rmse           %-8.4g mean over frames, in the template's unit\n"
      "scaled rmse    %-8.4g after fitting one scale a frame\n"
      "median         %-8.4g over all points\n"
      "worst rmse     %-8.4g in frame %d\n"
      "without truth  %d meshes\n",
      score.found, score.frames.size(), score.rmse, score.scaled_rmse, score.median,
      score.worst_rmse, score.worst_frame, score.without_truth);
}

std::string ScoreJson(const Score& score) {
  return absl::StrFormat(
      R"({"frames": %d, "found": %g, "rmse": %g, "scaled_rmse": %g, "median": %g, )"
      R"("worst_rmse": %g, "worst_frame": %d, "without_truth": %d})"
      "\n",
      score.frames.size(), FoundShare(score), score.rmse, score.scaled_rmse, score.median,
      score.worst_rmse, score.worst_frame, score.without_truth);
}

std::string ScoreRows(const Score& score) {
  std::string rows = "frame,found,rmse,scaled_rmse,median,max\n";
  for (const FrameScore& frame : score.frames) {
    const std::optional<FrameError>& error = frame.error;
    rows += error ? absl::StrFormat("%d,1,%g,%g,%g,%g\n", frame.frame, error->rmse,
                                    error->scaled_rmse, error->median, error->max)
                  : absl::StrFormat("%d,0,,,,\n", frame.frame);
  }
  return rows;
}

}  // namespace

absl::Status Evaluate(const EvaluateArguments& arguments) {
  LAMINA_ASSIGN_OR_RETURN(const Score score, ScoreFolder(arguments.result, arguments.truth));
  if (arguments.json != "-" && arguments.csv != "-") Print(ScoreTable(score));
  LAMINA_RETURN_IF_ERROR(WriteReport(arguments.json, ScoreJson(score)));
  LAMINA_RETURN_IF_ERROR(WriteReport(arguments.csv, ScoreRows(score)));
  if (arguments.max_rmse && !(score.rmse <= *arguments.max_rmse)) {
    return absl::OutOfRangeError(
        absl::StrCat("the rmse is ", score.rmse, ", above --max-rmse ", *arguments.max_rmse));
  }
  if (arguments.min_found && FoundShare(score) < *arguments.min_found) {
    return absl::OutOfRangeError(absl::StrCat("the share found is ", FoundShare(score),
                                              ", below --min-found ", *arguments.min_found));
  }
  return absl::OkStatus();
}

}  // namespace lamina::cli

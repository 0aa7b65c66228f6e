// For benchmarks: prints figures beside their targets.
#pragma once

#include <absl/strings/str_cat.h>
#include <absl/strings/str_format.h>

#include <iostream>
#include <string>

namespace lamina::loadtest {

class TargetTable {
 public:
  bool missed() const { return missed_; }

  void Note(const std::string& name, double value) { Row(name, value, "", true); }

  void AtMost(const std::string& name, double value, double limit) {
    Row(name, value, absl::StrCat("<= ", limit), value <= limit);
  }

  void Row(const std::string& name, double value, const std::string& target, bool met) {
    missed_ |= !met;
    const char* verdict = met ? "met" : "MISSED";
    std::cout << absl::StrFormat("%-48s %10.2f  %-7s %s\n", name, value, target,
                                 target.empty() ? "" : verdict)
              << std::flush;
  }

 private:
  bool missed_ = false;
};

}  // namespace lamina::loadtest

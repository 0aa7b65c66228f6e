// A calibration's tree as a flat list of values, each with its meaning and its camera.
#pragma once

#include <absl/status/statusor.h>

#include <set>
#include <string>
#include <vector>

#include "lamina/client/formats/camera/camera_names.h"
#include "lamina/client/formats/text/document.h"

namespace lamina::formats {

struct CameraEntry {
  std::string key;    // As the file spells it.
  std::string name;   // Folded, and without what `scope` holds.
  std::string scope;  // Which camera it is of, as "rig/left/". It holds for those within, too.
  std::string group;  // The folded name of the map that holds it.
  int line;
  std::string text;
  absl::StatusOr<std::vector<double>> numbers;
  const PartNames* row = nullptr;

  CameraPart part() const { return row == nullptr ? CameraPart::kUnknown : row->part; }
  bool Fits(const PartNames& names) const {
    const size_t count = numbers.ok() ? numbers->size() : 0;
    return count >= names.fewest && count <= names.most;
  }
};

struct CameraEntries {
  std::vector<CameraEntry> entries;
  std::set<std::string, std::less<>> keys;  // All, of maps too; in XML also as "<key>".
};

CameraEntries ListCameraEntries(const Text& text, const Node& root);

// Whether `name` is one of the words in `names`.
bool IsAmong(std::string_view name, std::string_view names);

}  // namespace lamina::formats

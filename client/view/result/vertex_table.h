// A table of a result with the rows `frame,vertex,value`, which may be large and still growing.
#pragma once

#include <fstream>
#include <map>
#include <string>
#include <vector>

#include "lamina/client/formats/text/files.h"

namespace lamina::view {

class VertexTable {
 public:
  explicit VertexTable(const formats::Path& path) : file_(path, std::ios::binary) {}

  // In the order of the vertices. Empty unless the table has exactly `count` of them.
  std::vector<std::string> ValuesOf(int frame, int count);

 private:
  // Reads a whole row, if there is one yet.
  bool NextRow(std::string& row);

  std::ifstream file_;
  std::map<int, std::streamoff> starts_;  // Of each frame's rows.
  std::streamoff indexed_ = 0;
};

}  // namespace lamina::view

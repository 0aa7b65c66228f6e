// The bundled page. embed.cmake writes the definition.
#pragma once

#include <string_view>
#include <vector>

namespace lamina::view {

struct PageFile {
  std::string_view name;
  std::string_view bytes;
};

std::vector<PageFile> PageFiles();

}  // namespace lamina::view

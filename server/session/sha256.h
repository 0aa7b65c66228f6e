#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

namespace lamina::server {

// In hexadecimal. Each part is hashed with its length, so moving a boundary changes the result.
std::string Sha256(std::initializer_list<std::string_view> parts);

}  // namespace lamina::server

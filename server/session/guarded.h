#pragma once

#include <absl/status/status.h>

#include <exception>
#include <new>

namespace lamina::server {

// Calls a function that returns a Status or StatusOr. If it throws, as it does when memory runs
// out, that fails the one request instead of the process.
template <typename Function>
auto Guarded(const Function& function) -> decltype(function()) {
  try {
    return function();
  } catch (const std::bad_alloc&) {
    return absl::ResourceExhaustedError("the server ran out of memory");
  } catch (const std::exception& error) {
    return absl::InternalError(error.what());
  }
}

}  // namespace lamina::server

#pragma once

#include <absl/status/status.h>

#include <exception>
#include <new>

namespace lamina::server {

// Thrown at a checkpoint of the core, to end a computation that nobody waits for. It is no
// std::exception, so that the core does not take it for a library's error.
struct Abandoned {};

// Calls a function that returns a Status or StatusOr. If it throws, as it does when memory runs
// out, that fails the one request instead of the process.
template <typename Function>
auto Guarded(const Function& function) -> decltype(function()) {
  try {
    return function();
  } catch (const Abandoned&) {
    return absl::CancelledError("the computation was abandoned");
  } catch (const std::bad_alloc&) {
    return absl::ResourceExhaustedError("the server ran out of memory");
  } catch (const std::exception& error) {
    return absl::InternalError(error.what());
  }
}

}  // namespace lamina::server

// Libraries that are loaded when they are first needed, since few runs need them and they bring
// many others, which would slow every start.
#pragma once

#include <absl/status/status.h>
#include <absl/strings/str_cat.h>
#include <dlfcn.h>

namespace lamina::formats {

// The library stays loaded. scripts/collect-runtime must know of it, to put it in the image.
template <typename Function>
absl::Status LoadFunction(const char* library, const char* symbol, Function*& function) {
  void* handle = dlopen(library, RTLD_LAZY);
  function = handle == nullptr ? nullptr : reinterpret_cast<Function*>(dlsym(handle, symbol));
  if (function != nullptr) return absl::OkStatus();
  return absl::FailedPreconditionError(absl::StrCat("cannot load ", library, ": ", dlerror()));
}

}  // namespace lamina::formats

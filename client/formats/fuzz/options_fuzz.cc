#include "lamina/client/formats/options/options_file.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace lamina::formats;
  const absl::StatusOr<Text> text = DecodeText("f", {reinterpret_cast<const char*>(data), size});
  OptionsBuilder options;
  if (text.ok() && options.Merge(*text).ok()) options.Build().IgnoreError();
  return 0;
}

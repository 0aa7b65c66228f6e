#include "lamina/client/formats/image/opencv_codecs.h"

#include "lamina/client/formats/late_library.h"

namespace lamina::formats {
namespace {

absl::StatusOr<OpenCvCodecs> LoadCodecs() {
  absl::Status status;
  const auto load = [&](const std::string& symbol, auto& function) {
    status.Update(LoadFunction(LAMINA_IMGCODECS_LIBRARY, symbol.c_str(), function));
  };
  // The functions' names as the linker has them, which spell out their parameters.
  const std::string text = "RKNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEE";
  OpenCvCodecs codecs{};
  load("_ZN2cv8imdecodeERKNS_11_InputArrayEi", codecs.imdecode);
  load("_ZN2cv11imreadmultiE" + text + "RSt6vectorINS_3MatESaIS9_EEiii", codecs.imreadmulti);
  load("_ZN2cv7imcountE" + text + "i", codecs.imcount);
  load("_ZN2cv15haveImageWriterE" + text, codecs.have_image_writer);
  load("_ZN2cv8imencodeE" + text + "RKNS_11_InputArrayERSt6vectorIhSaIhEERKSB_IiSaIiEE",
       codecs.imencode);
  if (!status.ok()) return status;
  return codecs;
}

}  // namespace

const absl::StatusOr<OpenCvCodecs>& Codecs() {
  static const absl::StatusOr<OpenCvCodecs> codecs = LoadCodecs();
  return codecs;
}

}  // namespace lamina::formats

#include "lamina/client/view/web/zip_file.h"

#include <zip.h>

#include <atomic>
#include <memory>

#include "lamina/core/geometry/status.h"

namespace lamina::view {
namespace {

bool AddToZip(zip_t& zip, const formats::Path& file, const formats::Path& name) {
  zip_source_t* source = zip_source_file(&zip, file.c_str(), 0, 0);
  const zip_int64_t index = source == nullptr ? -1 : zip_file_add(&zip, name.c_str(), source, 0);
  if (index < 0) {
    zip_source_free(source);
    return false;
  }
  // The meshes shrink to a third, and a video not at all.
  const bool text = formats::Extension(name) == ".obj" || formats::Extension(name) == ".csv";
  return zip_set_file_compression(&zip, index, text ? ZIP_CM_DEFLATE : ZIP_CM_STORE, 1) == 0;
}

}  // namespace

absl::StatusOr<formats::Path> WriteZip(const std::vector<formats::Path>& parts,
                                       const formats::Path& folder) {
  static std::atomic<int> count = 0;
  formats::Path path = folder / absl::StrCat(++count, ".zip");
  std::unique_ptr<zip_t, decltype(&zip_discard)> zip(
      zip_open(path.c_str(), ZIP_CREATE | ZIP_EXCL, nullptr), zip_discard);
  if (!zip) return formats::SystemError("write", path);
  bool added = true;
  for (const formats::Path& part : parts) {
    std::vector<formats::Path> files = {part};
    if (formats::IsFolder(part)) {
      LAMINA_ASSIGN_OR_RETURN(files, formats::ListFiles(part));
    }
    for (const formats::Path& file : files) {
      added = added && AddToZip(*zip, file, file.lexically_relative(part.parent_path()));
    }
  }
  if (!added || zip_close(zip.get()) != 0) {
    return absl::InternalError(absl::StrCat("cannot pack the files: ", zip_strerror(zip.get())));
  }
  [[maybe_unused]] const zip_t* const freed = zip.release();
  return path;
}

}  // namespace lamina::view

# Writes OUTPUT, the source of page_files.h, with the files in FOLDER.
file(GLOB names RELATIVE ${FOLDER} ${FOLDER}/*)
set(entries "")
foreach(name ${names})
  file(READ ${FOLDER}/${name} bytes HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
  string(APPEND entries "    {\"${name}\", \"${bytes}\"sv},\n")
endforeach()
file(WRITE ${OUTPUT} "#include \"lamina/client/view/web/page_files.h\"
std::vector<lamina::view::PageFile> lamina::view::PageFiles() {
  using namespace std::literals;
  return {\n${entries}  };
}
")

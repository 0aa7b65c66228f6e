find_package(nlohmann_json REQUIRED)
find_package(OpenCV 4 REQUIRED COMPONENTS core imgproc)
find_package(PkgConfig REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
pkg_check_modules(libzip REQUIRED IMPORTED_TARGET libzip)
find_program(LAMINA_ESBUILD esbuild REQUIRED)
find_path(LAMINA_THREE_DIR build/three.module.js PATHS /usr/share/javascript/three REQUIRED)

# The page is compiled into the program, so there is no file to install or to look for.
file(GLOB_RECURSE page_sources CONFIGURE_DEPENDS page/src/*)
set(bundle ${CMAKE_CURRENT_BINARY_DIR}/bundle)
add_custom_command(OUTPUT page_files.cc
  COMMAND ${LAMINA_ESBUILD} main.ts jpeg_worker.ts style.css index.html icon.svg --bundle
          --minify --format=esm --target=es2020 --loader:.html=copy --loader:.svg=copy
          --log-level=warning
          --alias:three=${LAMINA_THREE_DIR}/build/three.module.js
          --alias:orbit-controls=${LAMINA_THREE_DIR}/examples/jsm/controls/OrbitControls.js
          "--banner:js=/*! Holds three.js, (c) its authors, under the MIT licence. */"
          --outdir=${bundle}
  COMMAND ${CMAKE_COMMAND} -DFOLDER=${bundle} -DOUTPUT=${CMAKE_CURRENT_BINARY_DIR}/page_files.cc
          -P ${CMAKE_CURRENT_SOURCE_DIR}/web/embed.cmake
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/page/src
  DEPENDS ${page_sources} web/embed.cmake
  COMMENT "Bundling the page"
  VERBATIM)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/page_files.cc PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON)

lamina_library(view
  SOURCES
    api.cc page_json.cc playback.cc view.cc
    result/footage.cc result/stored_run.cc result/vertex_table.cc
    track/live_track.cc track/shown_surface.cc track/video_job.cc
    web/scratch_folder.cc web/web_server.cc web/zip_file.cc
    ${CMAKE_CURRENT_BINARY_DIR}/page_files.cc
  PRIVATE lamina_commands lamina_synth_render nlohmann_json::nlohmann_json opencv_imgproc
          PkgConfig::httplib PkgConfig::libzip)
set_target_properties(lamina_view PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
# The time goes to the libraries that it calls.
target_compile_options(lamina_view PRIVATE -O0)

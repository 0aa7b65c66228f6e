# libFuzzer targets. They need clang, and share the build of the sanitizer tests.

option(LAMINA_BUILD_FUZZERS "Build the fuzzers (needs clang)" OFF)
if(LAMINA_BUILD_FUZZERS)
  add_custom_target(fuzzers)
endif()

# lamina_fuzzer(NAME SOURCES ... LINK ... [COVER ...] [CORPUS DIR] [DICTIONARY FILE]) declares the
# program fuzz/NAME_fuzz. COVER lists the libraries whose branches guide the search; the others
# run without that cost. CORPUS is a folder of seed inputs.
function(lamina_fuzzer name)
  if(NOT LAMINA_BUILD_FUZZERS)
    return()
  endif()
  cmake_parse_arguments(ARG "" "CORPUS;DICTIONARY" "SOURCES;LINK;COVER" ${ARGN})
  set(output ${PROJECT_BINARY_DIR}/fuzz)
  add_executable(${name}_fuzz ${ARG_SOURCES})
  set_target_properties(${name}_fuzz PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${output})
  add_dependencies(fuzzers ${name}_fuzz)
  target_compile_options(${name}_fuzz PRIVATE -fsanitize=fuzzer)
  target_link_options(${name}_fuzz PRIVATE -fsanitize=fuzzer)
  target_link_libraries(${name}_fuzz PRIVATE ${ARG_LINK})
  foreach(library ${ARG_COVER})
    target_compile_options(${library} PRIVATE -fsanitize=fuzzer-no-link)
  endforeach()
  # scripts/fuzz looks for these beside the program.
  file(MAKE_DIRECTORY ${output})
  if(ARG_CORPUS)
    cmake_path(ABSOLUTE_PATH ARG_CORPUS)
    file(CREATE_LINK ${ARG_CORPUS} ${output}/${name}_fuzz.seeds SYMBOLIC)
  endif()
  if(ARG_DICTIONARY)
    cmake_path(ABSOLUTE_PATH ARG_DICTIONARY)
    file(CREATE_LINK ${ARG_DICTIONARY} ${output}/${name}_fuzz.dict SYMBOLIC)
  endif()
endfunction()

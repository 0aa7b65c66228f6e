# shellcheck shell=bash
# Shared by scripts/sanitize and scripts/fuzz.

# Runs a command that was built with sanitizers.
sanitized() {
  # Clang 14's run-times crash at random under the wide address randomisation of newer kernels.
  local fixed_addresses=(setarch -R)
  "${fixed_addresses[@]}" true 2>/dev/null || fixed_addresses=()
  # Its leak check can also misread where glibc 2.36 keeps a loaded library's thread-local storage.
  ASAN_OPTIONS=intercept_tls_get_addr=0 UBSAN_OPTIONS=print_stacktrace=1 \
    TSAN_OPTIONS=halt_on_error=1 "${fixed_addresses[@]}" "$@"
}

// Ends the program with a clear message on a processor that lacks the instructions it was built
// for. This file is compiled without them, and runs before every static initialiser, those of
// shared libraries included: they can call into the program through inline functions.

#include <unistd.h>

#ifdef LAMINA_NEEDS_AVX2
static void CheckProcessor(void) {
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return;
  static const char kMessage[] =
      "This build of Lamina needs a processor with AVX2 and FMA, and this one lacks them.\n"
      "Build it with: scripts/build -DLAMINA_PORTABLE=ON\n";
  const ssize_t written = write(STDERR_FILENO, kMessage, sizeof kMessage - 1);
  (void)written;
  _exit(1);
}

__attribute__((section(".preinit_array"), used)) static void (*run_first)(void) = CheckProcessor;
#endif

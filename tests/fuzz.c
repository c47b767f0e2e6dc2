/* The libFuzzer target for the file readers and for formulas: `make fuzz`. */
#include "tests/common/readers.h"

#include <stdint.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  program_start("fuzz");
  if (!readers_cope((const char *)bytes, size))
    abort();
  return 0;
}

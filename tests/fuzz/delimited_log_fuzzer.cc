#include "tests/fuzz/evidence_checks.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace whenabouts;
  const std::string_view input = fuzz::AsText(data, size);
  fuzz::CheckLog(input, fuzz::LogOptionsFor(input));
  return 0;
}

// Whole archives. Checksums keep most mutations from the XML, which workbook_parts covers.
#include "tests/fuzz/evidence_checks.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace whenabouts;
  const std::string_view input = fuzz::AsText(data, size);
  if (input.starts_with("PK\x03\x04")) fuzz::CheckLog(input, fuzz::LogOptionsFor(input));
  return 0;
}

// The XML inside a sound archive. The input has a line for each of: the rows, the shared strings,
// the styles, the settings of the workbook, further relationships, and the merged ranges.
#include "tests/core/evidence/test_workbook.h"
#include "tests/fuzz/evidence_checks.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace whenabouts;
  const std::string_view input = fuzz::AsText(data, size);
  std::string_view rest = input;
  const auto take_line = [&] { return std::string(fuzz::TakeUntil('\n', rest)); };
  const TestWorkbook workbook{.sheets = {take_line()},
                              .strings = take_line(),
                              .styles = take_line(),
                              .settings = take_line(),
                              .relationships = take_line(),
                              .merged = take_line()};
  fuzz::CheckLog(Zip(workbook.Parts(), /*compress=*/false), fuzz::LogOptionsFor(input));
  return 0;
}

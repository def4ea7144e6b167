// A log with its own columns and codes. The input is flags, a legend and the log, with a ~ between
// them. A flag is a line: the digit of a ColumnRole, or "a" for actions or "n" for new, and a
// heading; or "w" for whole days, or "f" to fill down.
#include <utility>

#include "tests/fuzz/evidence_checks.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace whenabouts;
  const std::string_view input = fuzz::AsText(data, size);
  std::string_view rest = input;
  LogFormat format;
  for (std::string_view flags = fuzz::TakeUntil('~', rest); !flags.empty();) {
    const std::string_view flag = fuzz::TakeUntil('\n', flags);
    format.whole_days |= flag == "w";
    format.fill_down |= flag == "f";
    if (flag.starts_with('a') || flag.starts_with('n')) {
      format.columns.push_back(
          {flag[0] == 'a' ? ColumnRole::kAction : ColumnRole::kNew, std::string(flag.substr(1))});
    }
    if (flag.empty() || flag[0] < '0' || flag[0] > '9') continue;
    format.columns.push_back({static_cast<ColumnRole>(flag[0] - '0'), std::string(flag.substr(1))});
  }
  if (auto legend = ReadLegend("legend", fuzz::TakeUntil('~', rest)); legend.ok()) {
    format.legend = *std::move(legend);
  }
  fuzz::CheckLog(rest, fuzz::LogOptionsFor(input, std::move(format)));
  return 0;
}

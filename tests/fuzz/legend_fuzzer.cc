#include <string>

#include "tests/fuzz/evidence_checks.h"

namespace {

std::string AsCell(const std::string& text) {
  std::string cell = "\"";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace whenabouts;
  const auto legend = ReadLegend("legend", fuzz::AsText(data, size));
  if (!legend.ok()) {
    fuzz::RequireClearRefusal(legend.status());
    return 0;
  }
  // The first column keeps a row from being empty, a comment or the header again.
  std::string written = "note,column,value,observed,action\n";
  for (const auto& [column, value, observed, action] : *legend) {
    written += "x," + AsCell(column) + "," + AsCell(value) + "," + AsCell(observed) + "," +
               AsCell(action) + "\n";
  }
  fuzz::Require(IsValidUtf8(written), "UTF-8");
  const auto again = ReadLegend("legend", written);
  const auto same = [](const LegendEntry& a, const LegendEntry& b) {
    return a.column == b.column && a.value == b.value && a.observed == b.observed &&
           a.action == b.action;
  };
  fuzz::Require(again.ok() && std::ranges::equal(*legend, *again, same), "a legend reads back");
  return 0;
}

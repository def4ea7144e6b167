#include "client/cli/output/table.h"

#include <algorithm>

#include "proto/support/wire_text.h"

namespace whenabouts::cli {
namespace {

constexpr std::size_t kGutter = 3;

std::size_t Characters(const std::string& utf8) {
  return std::ranges::count_if(utf8, [](unsigned char byte) { return (byte & 0xC0) != 0x80; });
}

}  // namespace

std::string Table(std::vector<Row> rows, const std::string& indent) {
  std::vector<std::size_t> widths;
  for (Row& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::string& cell : row) cell = OneLine(cell);
    for (std::size_t column = 0; column + 1 < row.size(); ++column) {
      widths[column] = std::max(widths[column], Characters(row[column]));
    }
  }
  std::string text;
  for (const Row& row : rows) {
    std::string line = indent;
    for (std::size_t column = 0; column < row.size(); ++column) {
      line += row[column];
      if (column + 1 < row.size())
        line.append(widths[column] - Characters(row[column]) + kGutter, ' ');
    }
    line.erase(line.find_last_not_of(' ') + 1);
    text += line + '\n';
  }
  return text;
}

void DropColumnIfEmpty(const std::string& heading, std::vector<Row>& rows) {
  const auto column = std::ranges::find(rows[0], heading) - rows[0].begin();
  const auto is_empty = [column](const Row& row) { return row[column].empty(); };
  if (!std::all_of(rows.begin() + 1, rows.end(), is_empty)) return;
  for (Row& row : rows) row.erase(row.begin() + column);
}

}  // namespace whenabouts::cli

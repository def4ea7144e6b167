#pragma once

#include <string>
#include <vector>

namespace whenabouts::cli {

using Row = std::vector<std::string>;

// One line for each row, in aligned columns, after `indent`. Control characters in cells are
// escaped. A row's last cell does not widen its column. Thread-safe.
std::string Table(std::vector<Row> rows, const std::string& indent = "");

// Removes the column under that heading in the first row, unless another row has something in it.
void DropColumnIfEmpty(const std::string& heading, std::vector<Row>& rows);

}  // namespace whenabouts::cli

#pragma once

#include <string>
#include <vector>

// How to read a log whose headings or codes are its own. Plain values.
namespace whenabouts {

enum class ColumnRole {
  kUnread,
  kAsset,
  kTime,
  kFrom,
  kTo,
  kDate,
  kZone,
  kObserved,
  kIgnored,   // Unread at the user's wish, so nothing is said of it.
  kConstant,  // Found from the model's open constants; it cannot be chosen.
  kAction,
  kNew,  // Dates at which the asset was new. It is read only if chosen.
};

struct Column {
  ColumnRole role = ColumnRole::kUnread;
  std::string heading;
};

struct LegendEntry {
  std::string column;  // A heading. Empty for every column of observations or actions.
  std::string value;
  std::string observed;  // Empty if the code means that nothing was seen.
  std::string action;    // Empty if it means that nothing was done.
};

struct LogFormat {
  std::vector<Column> columns;  // Each replaces what the headings would suggest for its role.
  std::vector<LegendEntry> legend;
  std::vector<std::string> sheets;  // Of a workbook. Empty: the one sheet that holds a log.
  bool whole_days = false;          // A timestamp at midnight stands for that day.
  bool fill_down = false;           // A row without an asset belongs to the one above.
};

}  // namespace whenabouts

#pragma once

#include <map>
#include <string>
#include <vector>

namespace whenabouts {

using ZipParts = std::map<std::string, std::string>;

// Makes an archive in memory. Thread-safe.
std::string Zip(const ZipParts& parts, bool compress = true);

// A workbook, given as the XML inside the root of each part.
struct TestWorkbook {
  std::vector<std::string> sheets;  // Their rows. They are named S1, S2 and so on.
  std::string strings;
  std::string styles;
  std::string settings;
  std::string relationships;
  std::string merged;  // The <mergeCell> elements of the first sheet.

  ZipParts Parts() const;
};

namespace xml {
inline std::string Text(const std::string& text) {
  return "<c t='inlineStr'><is><t>" + text + "</t></is></c>";
}
inline std::string Number(const std::string& value) { return "<c><v>" + value + "</v></c>"; }
inline std::string Row(const std::string& cells) { return "<row>" + cells + "</row>"; }
// The rows of a table such as "time,observed\n1,ok", with every cell as text.
std::string Rows(const std::string& table);
}  // namespace xml

}  // namespace whenabouts

#include "tests/core/evidence/test_workbook.h"

#include <zip.h>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

namespace whenabouts {
namespace {

std::string Relationship(const std::string& id, const char* type, const std::string& target) {
  return absl::StrCat(
      "<Relationship Id='", id,
      "' Type='http://schemas.openxmlformats.org/officeDocument/2006/relationships/", type,
      "' Target='", target, "'/>");
}

std::string Element(const char* name, const std::string& content) {
  return absl::StrCat("<", name, ">", content, "</", name, ">");
}

}  // namespace

std::string Zip(const ZipParts& parts, bool compress) {
  zip_source_t* buffer = zip_source_buffer_create(nullptr, 0, 0, nullptr);
  zip_source_keep(buffer);
  zip_t* archive = zip_open_from_source(buffer, ZIP_TRUNCATE, nullptr);
  for (const auto& [name, content] : parts) {
    const zip_int64_t index = zip_file_add(
        archive, name.c_str(), zip_source_buffer(archive, content.data(), content.size(), 0), 0);
    zip_set_file_compression(archive, index, compress ? ZIP_CM_DEFLATE : ZIP_CM_STORE, 1);
  }
  zip_close(archive);
  zip_stat_t stat;
  zip_source_stat(buffer, &stat);
  std::string bytes(stat.size, '\0');
  zip_source_open(buffer);
  zip_source_read(buffer, bytes.data(), bytes.size());
  zip_source_close(buffer);
  zip_source_free(buffer);
  return bytes;
}

std::string xml::Rows(const std::string& table) {
  std::string rows;
  for (const absl::string_view line : absl::StrSplit(table, '\n')) {
    std::string cells;
    for (const absl::string_view cell : absl::StrSplit(line, ',')) cells += Text(std::string(cell));
    rows += Row(cells);
  }
  return rows;
}

ZipParts TestWorkbook::Parts() const {
  ZipParts parts;
  std::string list;
  std::string links = relationships + Relationship("a", "styles", "styles.xml") +
                      Relationship("b", "sharedStrings", "../xl/strings.xml");
  for (std::size_t i = 0; i < sheets.size(); ++i) {
    const std::string name = absl::StrCat("S", i + 1);
    const std::string part = absl::StrCat("xl/sheets/", name, ".xml");
    absl::StrAppend(&list, "<sheet name='", name, "' r:id='", name, "'/>");
    links += Relationship(name, "worksheet", "/" + part);
    parts[part] = Element("x:worksheet", Element("x:sheetData", sheets[i]) +
                                             Element("x:mergeCells", i == 0 ? merged : ""));
  }
  parts["_rels/.rels"] =
      Element("Relationships", Relationship("a", "officeDocument", "xl/book.xml"));
  parts["xl/_rels/book.xml.rels"] = Element("Relationships", links);
  parts["xl/book.xml"] = Element("workbook", settings + Element("sheets", list));
  parts["xl/strings.xml"] = Element("sst", strings);
  parts["xl/styles.xml"] = Element("styleSheet", styles);
  return parts;
}

}  // namespace whenabouts

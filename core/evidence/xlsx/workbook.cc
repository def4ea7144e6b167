#include "core/evidence/xlsx/workbook.h"

#include <charconv>
#include <cstdint>
#include <filesystem>
#include <map>
#include <system_error>
#include <utility>

#include "absl/functional/function_ref.h"
#include "core/base/status_macros.h"
#include "core/evidence/errors.h"
#include "core/evidence/fixed_limits.h"
#include "core/text/utf8.h"

namespace whenabouts::logs {
namespace {

constexpr std::size_t kMaxDefinitions = 100'000;  // Relationships of a part, or number formats.
constexpr std::size_t kMaxSharedStrings = 10'000'000;
constexpr std::size_t kMaxPathBytes = 1'024;

using OnStart = absl::FunctionRef<absl::Status(std::string_view, const XmlAttributes&)>;

// Reads a part that keeps everything in attributes.
absl::Status ReadAttributes(Package& package, const std::string& part, OnStart on_start) {
  struct Handler final : XmlHandler {
    explicit Handler(OnStart callback) : on_start(callback) {}
    absl::Status Start(std::string_view name, const XmlAttributes& attributes) override {
      return on_start(name, attributes);
    }
    OnStart on_start;
  } handler(on_start);
  return package.Read(part, handler);
}

bool IsTrue(std::string_view value) { return value == "1" || value == "true"; }

struct Relationship {
  std::string type;  // The last word of its address, which strict and transitional files share.
  std::string part;
};
using Relationships = std::map<std::string, Relationship>;

absl::StatusOr<Relationships> ReadRelationships(const std::string& name, Package& package,
                                                const std::filesystem::path& owner) {
  const std::filesystem::path folder = owner.parent_path();
  const std::string part = (folder / "_rels" / owner.filename()).string() + ".rels";
  Relationships relationships;
  if (!package.Has(part)) return relationships;
  WHENABOUTS_TRY(ReadAttributes(package, part, [&](std::string_view element, const auto& values) {
    if (element != "Relationship") return absl::OkStatus();
    const std::string_view type = values["Type"];
    if (relationships.size() == kMaxDefinitions || values["Target"].size() > kMaxPathBytes) {
      return PastLimit(name, ": the workbook's list of parts is too long");
    }
    // An absolute target replaces the folder.
    relationships[std::string(values["Id"])] = {
        std::string(type.substr(type.rfind('/') + 1)),
        (folder / values["Target"]).lexically_normal().relative_path().string()};
    return absl::OkStatus();
  }));
  return relationships;
}

std::optional<std::string> PartOfType(const Relationships& relationships, std::string_view type) {
  for (const auto& [id, relationship] : relationships) {
    if (relationship.type == type) return relationship.part;
  }
  return std::nullopt;
}

absl::Status ReadSheetList(const std::string& name, Package& package, const std::string& part,
                           const Relationships& relationships, Workbook& workbook) {
  return ReadAttributes(package, part, [&](std::string_view element, const auto& values) {
    // Extensions have a second `workbookPr`, which must not undo the first.
    if (element == "workbookPr" && IsTrue(values["date1904"])) {
      workbook.date_system = DateSystem::k1904;
    }
    if (element == "calcPr") workbook.needs_calculation = IsTrue(values["fullCalcOnLoad"]);
    if (element != "sheet") return absl::OkStatus();
    const auto found = relationships.find(std::string(values["id"]));
    if (found == relationships.end()) {
      return Invalid(name, ": the workbook is damaged: the sheet ", Quoted(values["name"]),
                     " is missing");
    }
    if (workbook.sheets.size() == kMaxSheets) {
      return PastLimit(name, ": the workbook has more than the limit of ", kMaxSheets, " sheets");
    }
    if (found->second.type == "worksheet") {
      workbook.sheets.push_back({std::string(values["name"]), found->second.part});
    }
    return absl::OkStatus();
  });
}

class StylesHandler final : public XmlHandler {
 public:
  StylesHandler(const std::string& name, Workbook& workbook) : name_(name), workbook_(workbook) {}

  absl::Status Start(std::string_view name, const XmlAttributes& attributes) override {
    if (name == "numFmts") in_formats_ = true;
    if (name == "cellXfs") in_cell_styles_ = true;
    const std::size_t id = ParseIndex(attributes["numFmtId"]).value_or(0);
    if (name == "numFmt" && in_formats_) {
      if (custom_.size() == kMaxDefinitions) return PastLimit(name_, ": too many number formats");
      custom_[id] = ShownByFormatCode(attributes["formatCode"]);
    } else if (name == "xf" && in_cell_styles_) {
      const auto found = custom_.find(id);
      workbook_.styles.push_back(found != custom_.end() ? found->second : ShownByBuiltInFormat(id));
    }
    return absl::OkStatus();
  }

  absl::Status End(std::string_view name, std::string_view /*text*/) override {
    if (name == "numFmts") in_formats_ = false;
    if (name == "cellXfs") in_cell_styles_ = false;
    return absl::OkStatus();
  }

 private:
  const std::string& name_;
  Workbook& workbook_;
  std::map<std::size_t, Shown> custom_;
  bool in_formats_ = false;
  bool in_cell_styles_ = false;
};

class SharedStringsHandler final : public XmlHandler {
 public:
  SharedStringsHandler(const std::string& name, Workbook& workbook)
      : name_(name), workbook_(workbook) {}

  absl::Status Start(std::string_view name, const XmlAttributes& /*attributes*/) override {
    item_.Start(name);
    return absl::OkStatus();
  }

  absl::Status End(std::string_view name, std::string_view text) override {
    item_.End(name, text);
    if (name != "si") return absl::OkStatus();
    if (workbook_.string_ends.size() == kMaxSharedStrings) {
      return PastLimit(name_, ": the workbook has more than ", kMaxSharedStrings, " strings");
    }
    workbook_.strings += item_.Take();
    workbook_.string_ends.push_back(workbook_.strings.size());
    return absl::OkStatus();
  }

 private:
  const std::string& name_;
  Workbook& workbook_;
  StringItem item_;
};

// Takes an escape such as "_x000D_", which stands for a character that XML cannot hold.
std::optional<char32_t> TakeEscape(std::string_view& text) {
  constexpr std::size_t kLength = 7;
  if (text.size() < kLength || !text.starts_with("_x") || text[kLength - 1] != '_') {
    return std::nullopt;
  }
  std::uint16_t code = 0;
  const char* const end = text.data() + kLength - 1;
  if (std::from_chars(text.data() + 2, end, code, 16).ptr != end || code == 0 ||
      !IsUnicodeScalar(code)) {
    return std::nullopt;
  }
  text.remove_prefix(kLength);
  return code;
}

}  // namespace

std::optional<std::size_t> ParseIndex(std::string_view text) {
  std::size_t index = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), index);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return index;
}

void StringItem::Start(std::string_view name) { phonetic_ |= name == "rPh"; }

void StringItem::End(std::string_view name, std::string_view text) {
  if (name == "rPh") phonetic_ = false;
  if (name != "t" || phonetic_) return;
  while (!text.empty()) {
    if (const std::optional<char32_t> escaped = TakeEscape(text)) {
      AppendUtf8(*escaped, text_);
    } else {
      text_ += text.front();
      text.remove_prefix(1);
    }
  }
}

std::string StringItem::Take() { return std::exchange(text_, {}); }

std::optional<std::string_view> Workbook::SharedString(std::size_t index) const {
  if (index >= string_ends.size()) return std::nullopt;
  const std::size_t begin = index == 0 ? 0 : string_ends[index - 1];
  return std::string_view(strings).substr(begin, string_ends[index] - begin);
}

std::string Workbook::SourceOf(const std::string& name, const Sheet& sheet) const {
  return sheets.size() == 1 ? name : name + ", sheet " + Quoted(sheet.name);
}

absl::StatusOr<Workbook> ReadWorkbookParts(const std::string& name, Package& package) {
  WHENABOUTS_ASSIGN(const Relationships root, ReadRelationships(name, package, ""));
  const std::optional<std::string> main = PartOfType(root, "officeDocument");
  if (!main || main->ends_with(".bin")) {
    return Invalid(name, ": this archive is not an .xlsx workbook; save it as .xlsx or as CSV");
  }
  WHENABOUTS_ASSIGN(const Relationships parts, ReadRelationships(name, package, *main));
  Workbook workbook;
  WHENABOUTS_TRY(ReadSheetList(name, package, *main, parts, workbook));
  if (const std::optional<std::string> part = PartOfType(parts, "styles")) {
    StylesHandler handler(name, workbook);
    WHENABOUTS_TRY(package.Read(*part, handler));
  }
  if (const std::optional<std::string> part = PartOfType(parts, "sharedStrings")) {
    SharedStringsHandler handler(name, workbook);
    WHENABOUTS_TRY(package.Read(*part, handler));
  }
  return workbook;
}

}  // namespace whenabouts::logs

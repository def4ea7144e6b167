#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>

#include "absl/status/statusor.h"
#include "core/evidence/read_log.h"

namespace whenabouts::logs {

// What a cell says. Either part may be empty. A plain value.
struct Meaning {
  std::string observed;
  std::string action;

  friend bool operator==(const Meaning&, const Meaning&) = default;
};

// The options of one reading, checked and indexed. It borrows them. Immutable, and so thread-safe.
class Rules {
 public:
  static absl::StatusOr<Rules> Of(const LogOptions& options, const WorkContext& context);

  // The model's name that a heading stands for, or empty.
  std::string VariableOf(std::string_view heading) const { return variables_.Find(heading); }
  std::string ConstantOf(std::string_view heading) const { return constants_.Find(heading); }

  // The label or formula that a heading or a cell names, or empty.
  std::string ConditionOf(std::string_view text) const;
  // Whether a tidy cell is a word that would mean something in a column for what was seen.
  bool IsKnownWord(const std::string& text) const;

  // The headings that the legend names, by HeadingKey.
  const std::map<std::string, std::string>& legend_columns() const { return legend_columns_; }
  // Whether the legend has actions under this HeadingKey, and nothing that was seen.
  bool HasOnlyActionCodes(const std::string& key) const;

  // What a tidy cell says in a column for what was seen. `key` is the HeadingKey of
  // its column, and `variable` the one whose values the column holds, if any. An error's message
  // continues a sentence that begins with the cell's text.
  absl::StatusOr<Meaning> ObservedIn(const std::string& key, const std::string& variable,
                                     const std::string& text) const;
  // The same in a column for actions. Nothing for free text, which only some columns allow.
  absl::StatusOr<std::optional<Meaning>> ActionIn(const std::string& key, bool allows_free_text,
                                                  const std::string& text) const;

  // Whether a tidy cell is blank, or a mark such as "NA" that is no name of the model.
  bool IsMissing(std::string_view text) const;

  const LogOptions& options;
  const WorkContext& context;

 private:
  // Finds a name by its very spelling, or else by a key that only one has.
  class NameIndex {
   public:
    explicit NameIndex(const ModelOutline::TypedNames& names);
    std::string Find(std::string_view heading) const;

   private:
    const ModelOutline::TypedNames& names_;
    std::map<std::string, std::string> by_key_;
  };
  using Code = std::pair<std::string, std::string>;  // A column's key, and a value.

  Rules(const LogOptions& given, const WorkContext& work);

  absl::Status IndexLegend();
  const Meaning* FindCode(const std::string& key, const std::string& text) const;
  absl::StatusOr<std::string> ExpressionIn(const std::string& key, const std::string& variable,
                                           const std::string& text) const;
  absl::StatusOr<std::string> VariableIs(const std::string& variable,
                                         const std::string& text) const;

  NameIndex variables_;
  NameIndex constants_;
  std::set<std::string> missing_marks_;            // Folded.
  std::map<std::string, std::string> conditions_;  // By key. Empty where two share it.
  std::map<std::string, std::string> legend_columns_;
  std::set<std::string> legend_words_;  // Folded.
  std::set<std::string> keys_with_observed_;
  std::set<std::string> keys_with_actions_;
  std::map<Code, Meaning> codes_;
  // By CodeKey. Nothing where two codes with different meanings share it.
  std::map<Code, std::optional<Meaning>> similar_codes_;
};

// Whether tidy text is a mark such as "NA", whatever names the model has. Thread-safe.
bool IsMissingMark(std::string_view text);

// Reads "yes", "0", "TRUE" and the like. Thread-safe.
std::optional<bool> ParseTruth(std::string_view text);

}  // namespace whenabouts::logs

#include <algorithm>
#include <array>
#include <cstdint>
#include <nlohmann/json.hpp>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/hash/hash.h"
#include "core/base/status_macros.h"
#include "core/evidence/errors.h"
#include "core/evidence/files/formats.h"
#include "core/evidence/files/json_objects.h"
#include "core/evidence/fixed_limits.h"
#include "core/evidence/time/number_text.h"
#include "core/text/tidy.h"
#include "core/text/utf8.h"

namespace whenabouts::logs {
namespace {

bool NamesTheList(std::string_view key) {
  constexpr std::array<std::string_view, 7> kNames = {
      "observations", "evidence", "inspections", "log", "data", "rows", "records"};
  return std::ranges::find(kNames, FoldCase(key)) != kNames.end();
}

bool NamesAssets(std::string_view key) { return HintOf(key) <= HeadingHint::kAssetKind; }

// Streams one document into a log, so that memory follows the observations and not the file.
class Handler final : public nlohmann::json::json_sax_t {
 public:
  // `first_line` is the line of the file at which `text` begins. With `is_line`, the file has one
  // document a line. `list` is the key of the observations, if it is none that we know.
  Handler(RawLog& log, JsonObjects& objects, std::string_view text, std::size_t first_line,
          bool is_line, std::string list)
      : log_(log),
        objects_(objects),
        text_(text),
        first_line_(first_line),
        is_line_(is_line),
        list_(std::move(list)),
        first_entry_(log.entries.size()) {}

  const absl::Status& status() const { return status_; }

  // The key of a list that was not read, though its objects say what was seen. Or empty.
  const std::string& unread_list() const { return unread_list_; }
  bool has_list() const { return has_list_; }

  bool null() override { return Value("", Cell::Kind::kText); }
  bool boolean(bool value) override { return Value(value ? "true" : "false", Cell::Kind::kText); }
  bool number_integer(std::int64_t value) override { return Number(std::to_string(value)); }
  bool number_unsigned(std::uint64_t value) override { return Number(std::to_string(value)); }
  bool number_float(double /*value*/, const std::string& text) override { return Number(text); }
  bool string(std::string& text) override { return Value(text, Cell::Kind::kText); }
  bool binary(binary_t& /*bytes*/) override { return false; }
  bool start_array(std::size_t /*size*/) override { return Open(/*object=*/false); }
  bool start_object(std::size_t /*size*/) override { return Open(/*object=*/true); }
  bool end_array() override { return Close(); }
  bool end_object() override { return Close(); }

  bool key(std::string& key) override {
    key_ = key;
    const std::optional<OwnHeading> own = ParseOwnHeading(key);
    role_ = own ? own->role : ColumnRole::kUnread;
    // The first keys of a list tell what it holds.
    constexpr std::size_t kTellingKeys = 64;
    if (open_.back() == Level::kRoot) {
      root_key_ = key;
      keys_in_member_ = 0;
    } else if (open_.size() == 3 && in_other_list_ && unread_list_.empty() &&
               ++keys_in_member_ <= kTellingKeys && objects_.NamesWhatWasSeen(key)) {
      unread_list_ = root_key_;
    }
    if (open_.back() < Level::kAsset || role_ != ColumnRole::kObserved) return true;
    return Check(Invalid(log_.name(), ": there is an ", Quoted(key), " where it would not be ",
                         "read; put all observations in one list called 'observations'"));
  }

  bool parse_error(std::size_t position, const std::string& /*token*/,
                   const nlohmann::json::exception& error) override {
    const std::string_view before = text_.substr(0, std::max<std::size_t>(position, 1) - 1);
    std::string_view cause = error.what();
    const std::size_t dash = cause.find(" - ");
    cause.remove_prefix(dash != std::string_view::npos ? dash + 3 : cause.find(' ') + 1);
    return Check(Invalid(log_.name(), ", line ", first_line_ + std::ranges::count(before, '\n'),
                         ": not valid JSON: ", Printable(cause, 160)));
  }

 private:
  enum class Level { kRoot, kList, kObservation, kWindow, kInterval, kAsset, kIgnored };

  bool Check(absl::Status status) {
    status_ = std::move(status);
    return status_.ok();
  }
  bool CheckObservation(const absl::Status& status) {
    return status.ok() || Check(At(log_.Place(objects_.next_number()), status));
  }

  bool Number(const std::string& text) { return Value(text, Cell::Kind::kNumber); }

  bool Value(const std::string& text, Cell::Kind kind) {
    if (open_.empty() || open_.back() == Level::kList) {
      return CheckObservation(
          Invalid(R"(expected an object such as {"from": 1, "to": 2, "observed": "ok"})"));
    }
    if (open_.back() == Level::kWindow) return RefuseWindow();
    if (open_.back() == Level::kInterval) return IntervalEnd(text, kind);
    if (open_.back() == Level::kAsset && kind != Cell::Kind::kUnusable &&
        (key_ == "id" || key_ == "name")) {
      // The first name takes the place of the object.
      if (observation_.back().kind == Cell::Kind::kUnusable) {
        observation_.back() = {observation_.back().key + "." + key_, ColumnRole::kUnread, text,
                               kind};
      }
    }
    if (open_.back() >= Level::kAsset) {
      std::tuple parts(nested_content_, std::string_view(key_), std::string_view(text));
      nested_content_ = absl::Hash<decltype(parts)>()(parts);
      return true;
    }
    JsonMembers& members = open_.back() == Level::kRoot ? root_ : observation_;
    members.push_back({key_, role_, text, kind});
    return members.size() <= kMaxColumns ||
           CheckObservation(PastLimit("there are more than the limit of ", kMaxColumns, " keys"));
  }

  // A list such as [1, 2] could be a range or two points.
  bool RefuseWindow() {
    return CheckObservation(
        Invalid(R"(write the window as "1..2 | 3", or as [{"earliest": 1, "latest": 2}])"));
  }

  bool IntervalEnd(const std::string& text, Cell::Kind kind) {
    std::string& end = ends_[role_ == ColumnRole::kFrom ? 0 : 1];
    const bool is_end = role_ == ColumnRole::kFrom || role_ == ColumnRole::kTo;
    if (!is_end || kind != Cell::Kind::kNumber || !end.empty()) return RefuseWindow();
    // With an exponent, the point of 1.234 cannot be taken to separate thousands.
    const std::optional<WrittenNumber> number = ParseWrittenNumber(text);
    end = number && number->as_thousands ? text + "e0" : text;
    return true;
  }

  bool CloseInterval() {
    const auto [from, to] = std::exchange(ends_, {});
    if (from.empty() || to.empty()) return RefuseWindow();
    absl::StrAppend(&window_, window_.empty() ? "" : "|", from, "..", to);
    return true;
  }

  // As in the API, a list of intervals takes the place of the window's text.
  bool CloseObservation() {
    if (!window_.empty()) {
      std::erase_if(observation_, [](const JsonMember& member) {
        return member.key == "windowText" || member.key == "window_text";
      });
      observation_.push_back(
          {"time", ColumnRole::kTime, std::exchange(window_, {}), Cell::Kind::kText});
    }
    return CheckObservation(objects_.Add(observation_, nested_content_));
  }

  bool Open(bool object) {
    if (open_.size() == kMaxNesting) {
      return Check(PastLimit(log_.name(), ": nested deeper than the limit of ", kMaxNesting));
    }
    Level level = Level::kIgnored;
    if (open_.empty()) {
      level = object ? Level::kRoot : Level::kList;
    } else if (open_.back() == Level::kList && object) {
      level = Level::kObservation;
      observation_.clear();
      nested_content_ = 0;
    } else if (open_.back() == Level::kObservation && !object && role_ == ColumnRole::kTime) {
      if (!window_.empty()) return RefuseWindow();
      level = Level::kWindow;
    } else if (open_.back() == Level::kWindow && object) {
      level = Level::kInterval;
    } else if (open_.back() == Level::kRoot && !object && !has_list_ &&
               (list_.empty() ? NamesTheList(key_) : key_ == list_)) {
      level = Level::kList;
    } else if (!Value("is a list or an object; write one value, such as \"1..2 | 3\" for a time",
                      Cell::Kind::kUnusable)) {
      return false;
    } else if (open_.back() == Level::kObservation && object && NamesAssets(key_)) {
      level = Level::kAsset;
    }
    if (open_.size() == 1) in_other_list_ = level == Level::kIgnored && !object;
    open_.push_back(level);
    return true;
  }

  bool Close() {
    const Level level = open_.back();
    open_.pop_back();
    if (level == Level::kList) has_list_ = true;
    if (level == Level::kInterval) return CloseInterval();
    if (level == Level::kObservation) return CloseObservation();
    if (level != Level::kRoot) return true;
    if (has_list_) return Check(ApplyRootToList());
    if (!is_line_ && !objects_.IsObservation(root_)) {
      return Check(Invalid(log_.name(), ": there is no list 'observations'"));
    }
    return CheckObservation(objects_.Add(root_, nested_content_));
  }

  // An asset or a zone beside the list holds for the observations that name none.
  absl::Status ApplyRootToList() {
    // Where each line has a list, a key such as "pump" is all that keeps them apart.
    const auto stand_in = std::ranges::find_if(root_, [](const JsonMember& member) {
      return member.kind != Cell::Kind::kUnusable && NamesAssets(member.key);
    });
    if (is_line_ && stand_in != root_.end() &&
        std::ranges::count(root_, ColumnRole::kAsset, &JsonMember::role) == 0) {
      stand_in->role = ColumnRole::kAsset;
    }
    for (const JsonMember& member : root_) {
      const bool shared = member.role == ColumnRole::kAsset || member.role == ColumnRole::kZone;
      if (!shared && member.role != ColumnRole::kObserved) continue;
      if (!shared || member.kind == Cell::Kind::kUnusable || member.value.size() > 256) {
        return Invalid(log_.name(), ": cannot use the ", Quoted(member.key), " beside the list");
      }
      const std::string value = Tidy(member.value);
      for (std::size_t i = first_entry_; i < log_.entries.size(); ++i) {
        Entry& entry = log_.entries[i];
        std::string& field = member.role == ColumnRole::kAsset ? entry.asset : entry.zone;
        if (field.empty()) field = value;
      }
    }
    return absl::OkStatus();
  }

  RawLog& log_;
  JsonObjects& objects_;
  std::string_view text_;
  std::size_t first_line_;
  bool is_line_;
  std::string list_;
  std::size_t first_entry_;
  absl::Status status_;
  std::vector<Level> open_;
  std::string key_;
  ColumnRole role_ = ColumnRole::kUnread;
  JsonMembers root_;
  JsonMembers observation_;
  std::size_t nested_content_ = 0;  // A hash of the lists and objects inside the observation.
  std::string window_;              // The intervals so far, as text.
  std::array<std::string, 2> ends_;
  bool has_list_ = false;
  std::string root_key_;
  bool in_other_list_ = false;
  std::size_t keys_in_member_ = 0;
  std::string unread_list_;
};

absl::Status ReadDocument(RawLog& log, JsonObjects& objects, std::string_view text,
                          std::size_t line, bool is_line, const std::string& list) {
  const std::size_t first_number = objects.next_number();
  Handler handler(log, objects, text, line, is_line, list);
  nlohmann::json::sax_parse(text, &handler, nlohmann::json::input_format_t::json,
                            /*strict=*/true, /*ignore_comments=*/true);
  if (handler.unread_list().empty()) return handler.status();
  // Only now is it known that no list has a usual name, and this one holds the observations.
  if (!handler.has_list() && list.empty() && objects.next_number() == first_number) {
    return ReadDocument(log, objects, text, line, is_line, handler.unread_list());
  }
  log.remarks.Add({topics::kUnreadObservations, log.name(),
                   "the list " + Quoted(handler.unread_list()) +
                       " is not read, but may say what was seen; if so, put all observations in "
                       "one list called 'observations'"});
  return handler.status();
}

bool HasOneObjectALine(std::string_view text) {
  text = Trim(text);
  const std::size_t line_end = text.find('\n');
  return text.starts_with('{') && line_end != std::string_view::npos &&
         Trim(text.substr(0, line_end)).ends_with('}') &&
         Trim(text.substr(line_end)).starts_with('{');
}

}  // namespace

bool LooksLikeJson(std::string_view text) {
  text = Trim(text);
  while (text.starts_with("//") || text.starts_with("/*")) {
    const std::string_view closer = text[1] == '/' ? "\n" : "*/";
    const std::size_t end = text.find(closer);
    if (end == std::string_view::npos) return false;
    text = Trim(text.substr(end + closer.size()));
  }
  if (!text.starts_with('[')) return text.starts_with('{');
  // Not a title such as "[Pump 7]".
  return Trim(text.substr(1)).substr(0, 1).find_first_not_of("{[]/\"") == std::string_view::npos;
}

absl::Status ReadJson(std::string_view text, RawLog& log) {
  log.BeginSheet(log.name(), "observation");
  JsonObjects objects(log);
  const bool by_line = HasOneObjectALine(text);
  for (std::size_t line = 1; !text.empty(); ++line) {
    const std::string_view document = text.substr(0, by_line ? text.find('\n') : text.size());
    text.remove_prefix(std::min(document.size() + 1, text.size()));
    if (Trim(document).empty()) continue;
    WHENABOUTS_TRY(ReadDocument(log, objects, document, line, by_line, ""));
  }
  return objects.Finish();
}

}  // namespace whenabouts::logs

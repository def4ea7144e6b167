#include "core/formats/jani/json.h"

#include <algorithm>
#include <iterator>
#include <nlohmann/json.hpp>
#include <utility>

#include "core/model/expression/text_cursor.h"

namespace whenabouts::jani {
namespace {

// Exports write a sum of n terms as n nested objects. Nothing here recurses over them.
constexpr std::size_t kMaxDepth = 50'000;
constexpr std::size_t kMaxValues = 20'000'000;

// Lets the builder see how far the library has read, which its events do not tell.
struct TrackedIterator {
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = const char&;

  reference operator*() const { return *next; }
  TrackedIterator& operator++() {
    *reached = ++next;
    return *this;
  }
  bool operator==(const TrackedIterator& other) const { return next == other.next; }

  const char* next;
  const char** reached;
};

// Receives the library's events, which have its names.
class Builder {
 public:
  Builder(std::string_view text, std::deque<Json>& values, Diagnostics& diagnostics)
      : cursor_(text, {1, 1}, diagnostics), values_(values), diagnostics_(diagnostics) {}

  void Run() {
    const std::string_view text = cursor_.rest();
    reached_ = text.data();
    nlohmann::json::sax_parse(TrackedIterator{reached_, &reached_},
                              TrackedIterator{text.data() + text.size(), &reached_}, this);
  }

  bool null() { return Add(Json::Kind::kNull); }
  bool boolean(bool value) { return Add(Json::Kind::kBool, value ? 1 : 0); }
  bool number_integer(std::int64_t value) { return AddInteger(value); }
  bool number_unsigned(std::uint64_t value) { return AddInteger(value); }
  bool number_float(double value, const std::string& text) {
    const bool added = Add(Json::Kind::kReal, value);
    values_.back().text = text;
    // The library puts the locale's decimal mark in place of the point.
    std::ranges::replace(values_.back().text, ',', '.');
    if (value == 0 && text.find_first_of("123456789") < text.find_first_of("eE")) {
      diagnostics_.Malformed(values_.back().position, "the number ", Quoted(text),
                             " is out of range");
    }
    return added;
  }
  bool string(const std::string& text) {
    const bool is_comment = key_ == "comment";
    const bool added = Add(Json::Kind::kString);
    if (!is_comment) values_.back().text = text;
    return added;
  }
  static bool binary(const nlohmann::json::binary_t& /*bytes*/) { return false; }
  bool key(const std::string& name) {
    key_ = name;
    CatchUp();
    return true;
  }
  bool start_object(std::size_t /*size*/) { return Open(Json::Kind::kObject); }
  bool start_array(std::size_t /*size*/) { return Open(Json::Kind::kArray); }
  bool end_object() {
    keys_.clear();
    for (const Json* member : open_.back()->children) keys_.emplace_back(member->key);
    std::ranges::sort(keys_);
    if (const auto repeated = std::ranges::adjacent_find(keys_); repeated != keys_.end()) {
      diagnostics_.Malformed(open_.back()->position, "this object has ", Quoted(*repeated),
                             " twice");
    }
    return end_array();
  }
  bool end_array() {
    open_.pop_back();
    return diagnostics_.ok();
  }
  bool parse_error(std::size_t /*offset*/, const std::string& /*token*/,
                   const nlohmann::json::exception& error) {
    // The library's text has its own prefix and place, and may end in any amount of the input.
    std::string_view cause = error.what();
    cause = cause.substr(0, std::min(cause.find("; last read"), cause.find(" parsing '")));
    const std::size_t dash = cause.find(" - ");
    cause.remove_prefix(dash != std::string_view::npos ? dash + 3 : cause.find("] ") + 2);
    diagnostics_.Malformed(CatchUp(), "this is not valid JSON: ", cause);
    return false;
  }

 private:
  // Moves past what the library has read, and returns where its last token starts.
  Position CatchUp() {
    const std::string_view read = cursor_.rest().substr(0, reached_ - cursor_.rest().data());
    const std::size_t separators = std::min(read.find_first_not_of(" \t\n,:]}"), read.size());
    cursor_.Take(separators);
    const Position start = cursor_.position();
    cursor_.Take(read.size() - separators);
    return start;
  }

  bool Add(Json::Kind kind, double number = 0) {
    const Json& value = values_.emplace_back(Json{kind, CatchUp(), std::move(key_), "", number});
    key_.clear();
    if (!open_.empty()) open_.back()->children.push_back(&value);
    if (values_.size() > kMaxValues) {
      diagnostics_.TooLarge(value.position, "the file has more than ", kMaxValues, " JSON values");
    }
    return diagnostics_.Continue(2);
  }

  template <typename Integer>
  bool AddInteger(Integer value) {
    const bool added = Add(Json::Kind::kInteger, static_cast<double>(value));
    if (!std::in_range<std::int32_t>(value)) values_.back().text = std::to_string(value);
    return added;
  }

  bool Open(Json::Kind kind) {
    Add(kind);
    open_.push_back(&values_.back());
    if (open_.size() > kMaxDepth) {
      diagnostics_.TooLarge(values_.back().position, "this is nested more than ", kMaxDepth,
                            " levels deep");
    }
    return diagnostics_.ok();
  }

  TextCursor cursor_;
  const char* reached_ = nullptr;
  std::deque<Json>& values_;
  Diagnostics& diagnostics_;
  std::vector<Json*> open_;
  std::string key_;
  std::vector<std::string_view> keys_;
};

}  // namespace

const Json* Json::Find(std::string_view name) const {
  for (const Json* member : children) {
    if (member->key == name) return member->kind == Kind::kNull ? nullptr : member;
  }
  return nullptr;
}

Document::Document(std::string_view text, Diagnostics& diagnostics) : diagnostics_(diagnostics) {
  Builder(text, values_, diagnostics).Run();
  if (values_.empty()) values_.emplace_back();
}

void Document::Allow(const Json& object, std::initializer_list<std::string_view> keys) const {
  if (object.kind != Json::Kind::kObject)
    diagnostics_.Malformed(object.position, "expected an object");
  for (const Json* member : object.children) {
    const std::string& key = member->key;
    if (!diagnostics_.Continue()) return;
    if (std::ranges::count(keys, key) == 0 && key != "comment" && !key.starts_with("x-") &&
        member->kind != Json::Kind::kNull) {
      diagnostics_.Unsupported(member->position, "the member ", Quoted(key),
                               " is not supported here", Suggestion(key, keys));
    }
  }
}

const Json& Document::Get(const Json& object, std::string_view key) const {
  const Json* member = object.Find(key);
  if (member != nullptr) return *member;
  diagnostics_.Malformed(object.position, "expected an object with the member ", Quoted(key));
  return null_;
}

const std::string& Document::Text(const Json& value) const {
  if (value.kind != Json::Kind::kString) diagnostics_.Malformed(value.position, "expected a name");
  return value.text;
}

const std::vector<const Json*>& Document::List(const Json& object, std::string_view key) const {
  const Json* list = object.Find(key);
  if (list != nullptr && list->kind != Json::Kind::kArray) {
    diagnostics_.Malformed(list->position, Quoted(key), " must be a list");
  }
  return list != nullptr && diagnostics_.ok() ? list->children : null_.children;
}

const Json* Document::Wrapped(const Json& object, std::string_view key) const {
  const Json* wrapper = object.Find(key);
  return wrapper == nullptr ? nullptr : &Get(*wrapper, "exp");
}

}  // namespace whenabouts::jani

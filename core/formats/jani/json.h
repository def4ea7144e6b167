#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "core/model/diagnostics.h"

namespace whenabouts::jani {

// A JSON value that knows its place in the file. Its document owns it and its children.
struct Json {
  enum class Kind : std::uint8_t { kNull, kBool, kInteger, kReal, kString, kArray, kObject };

  Kind kind = Kind::kNull;
  Position position;
  std::string key;   // In its object.
  std::string text;  // Of a string, or of a number that is no 32-bit integer.
  double number = 0;
  std::vector<const Json*> children;

  // The member `name`, or null if it is absent or null.
  const Json* Find(std::string_view name) const;
};

// Parses a file, and checks its shape piece by piece. After an error, the accessors return empty
// values. The diagnostics must outlive this. Not thread-safe.
class Document {
 public:
  Document(std::string_view text, Diagnostics& diagnostics);

  const Json& root() const { return values_.front(); }

  // Requires an object with no members but `keys`, "comment" and extensions, which start with "x-".
  // A misspelt "guard" must not pass for an absent one.
  void Allow(const Json& object, std::initializer_list<std::string_view> keys) const;

  const Json& Get(const Json& object, std::string_view key) const;
  const std::string& Text(const Json& value) const;
  const std::string& Text(const Json& object, std::string_view key) const {
    return Text(Get(object, key));
  }
  // An absent list is an empty one.
  const std::vector<const Json*>& List(const Json& object, std::string_view key) const;
  // The expression of a member of the form {"exp": ...}, or null if that is absent.
  const Json* Wrapped(const Json& object, std::string_view key) const;

 private:
  std::deque<Json> values_;
  const Json null_;
  Diagnostics& diagnostics_;
};

}  // namespace whenabouts::jani

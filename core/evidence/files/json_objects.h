#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "core/evidence/log/row_reader.h"

namespace whenabouts::logs {

struct JsonMember {
  std::string key;
  ColumnRole role;  // That the key has as one of our own headings.
  std::string value;
  Cell::Kind kind;
};
using JsonMembers = std::vector<JsonMember>;

// Reads each object as a row, under its keys as the header. `log` must outlive it.
// Thread-compatible.
class JsonObjects {
 public:
  explicit JsonObjects(RawLog& log) : log_(log) {}

  std::size_t next_number() const { return count_ + 1; }
  // Whether it has a key for a time or for what was seen.
  bool IsObservation(const JsonMembers& members) const;
  // Whether it would be read for what was seen.
  bool NamesWhatWasSeen(std::string_view key) const;
  // `nested_content` is a hash of what its lists and objects hold.
  absl::Status Add(const JsonMembers& members, std::size_t nested_content);
  // Fails, showing the keys, if there were objects but none had both.
  absl::Status Finish() const;

 private:
  RawLog& log_;
  std::map<std::vector<std::string>, RowReader> readers_;  // By keys, for the recent ones.
  std::size_t count_ = 0;
  bool any_fits_ = false;
  absl::Status first_misfit_;
};

}  // namespace whenabouts::logs

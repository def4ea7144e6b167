#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <functional>
#include <limits>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "absl/time/time.h"
#include "core/base/status_macros.h"
#include "core/text/utf8.h"

namespace whenabouts {

// The flags, and how each is read. A value from the environment gets the same rules as one from
// the command line, and an error names where it came from. The variables that the flags are bound
// to must outlive the table. Not thread-safe.
class FlagTable {
 public:
  using Reader = std::function<absl::Status(const std::string&)>;

  struct Flag {
    std::string group;
    std::string name;
    std::string type;      // Empty for a switch.
    std::string fallback;  // Is read if the flag is not given, unless it is empty.
    std::string help;
    Reader read;
    bool repeats = false;            // Otherwise the last one counts.
    std::vector<std::string> given;  // On the command line.
  };

  // For the flags that follow.
  void Group(const std::string& name) { group_ = name; }

  Flag& Add(const std::string& name, const std::string& type, const std::string& fallback,
            const std::string& help, Reader read);

  template <typename Value, typename Parse>
  void Parsed(const std::string& name, const std::string& type, const std::string& fallback,
              const std::string& help, Value& value, const Parse& parse) {
    Add(name, type, fallback, help, [&value, parse](const std::string& text) {
      WHENABOUTS_ASSIGN(value, parse(text));
      return absl::OkStatus();
    });
  }

  // For these the variable's present value is the default.
  void File(const std::string& name, std::string& path, const std::string& help);
  void Memory(const std::string& name, std::size_t& bytes, const std::string& help);
  // The API counts in 32 bits.
  void Count(const std::string& name, std::size_t& count, const std::string& help,
             std::size_t least = 1, std::size_t most = std::numeric_limits<std::uint32_t>::max());
  void Time(const std::string& name, absl::Duration& time, const std::string& help,
            absl::Duration least = absl::Milliseconds(1));

  // `choices` are separated by '|', in the order of the enumeration.
  template <typename Enum>
  void Choice(const std::string& name, Enum& value, const std::string& choices,
              const std::string& help) {
    const std::vector<std::string> names = absl::StrSplit(choices, '|');
    Parsed(name, "WORD", names[static_cast<int>(value)], help + choices, value,
           [=](const std::string& text) -> absl::StatusOr<Enum> {
             const auto found = std::ranges::find(names, absl::AsciiStrToLower(text));
             if (found != names.end()) return static_cast<Enum>(found - names.begin());
             return absl::InvalidArgumentError(Quoted(text) + " must be one of " + choices);
           });
  }

  std::deque<Flag>& flags() { return flags_; }

  // Sets the variables. Call it before any thread starts.
  absl::Status ReadAll() const;

 private:
  std::string group_;
  std::deque<Flag> flags_;
};

}  // namespace whenabouts

#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "absl/time/time.h"
#include "core/base/status_macros.h"
#include "core/flags/flags.h"
#include "core/flags/values.h"

// Flags::AddSetting for the usual types. The variable must last until ReadSettings returns, and
// unless there is a fallback its present value is the default. Not thread-safe.
namespace whenabouts {

// `parse` takes the text, and returns an absl::StatusOr<Value>.
template <typename Value, typename Parse>
void AddParsedSetting(const Flags& flags, const Flags::Setting& setting, Value& value,
                      const Parse& parse) {
  flags.AddSetting(setting, [&value, parse](const std::string& text) {
    WHENABOUTS_ASSIGN(value, parse(text));
    return absl::OkStatus();
  });
}

void AddFileSetting(const Flags& flags, const std::string& name, std::string& path,
                    const std::string& help);
void AddMemorySetting(const Flags& flags, const std::string& name, std::size_t& bytes,
                      const std::string& help);
// The API counts in 32 bits.
void AddCountSetting(const Flags& flags, const std::string& name, std::size_t& count,
                     const std::string& help, std::size_t least = 1,
                     std::size_t most = std::numeric_limits<std::uint32_t>::max());
void AddTimeSetting(const Flags& flags, const std::string& name, absl::Duration& time,
                    const std::string& help, absl::Duration least = absl::Milliseconds(1));

// `choices` are separated by '|', in the order of the enumeration.
template <typename Enum>
void AddChoiceSetting(const Flags& flags, const std::string& name, Enum& value,
                      const std::string& choices, const std::string& help) {
  const std::vector<std::string> names = absl::StrSplit(choices, '|');
  AddParsedSetting(flags, {name, "WORD", names[static_cast<int>(value)], help + choices}, value,
                   [=](const std::string& text) -> absl::StatusOr<Enum> {
                     const auto found = std::ranges::find(names, absl::AsciiStrToLower(text));
                     if (found != names.end()) return static_cast<Enum>(found - names.begin());
                     return MustBe(text, "one of " + choices);
                   });
}

}  // namespace whenabouts

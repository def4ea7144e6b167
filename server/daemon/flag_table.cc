#include "server/daemon/flag_table.h"

#include <cstdlib>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "server/daemon/flag_values.h"

namespace whenabouts {
namespace {

constexpr std::size_t kLeastMemory = 1 << 10;
constexpr std::size_t kMostMemory = std::size_t{1} << 50;

// Where the flag's values come from, and their texts.
std::pair<std::string, std::vector<std::string>> TextsOf(const FlagTable::Flag& flag) {
  if (!flag.given.empty()) {
    return {flag.name, flag.repeats ? flag.given : std::vector{flag.given.back()}};
  }
  const std::string variable = "WHENABOUTSD_" + absl::AsciiStrToUpper(absl::StrReplaceAll(
                                                    flag.name.substr(2), {{"-", "_"}}));
  const char* const value = std::getenv(variable.c_str());  // NOLINT(concurrency-mt-unsafe)
  // A secret that was saved by an editor ends with a line break.
  const std::string text(absl::StripAsciiWhitespace(value == nullptr ? "" : value));
  if (!text.empty()) return {variable, {text}};
  if (flag.fallback.empty()) return {};
  return {flag.name, {flag.fallback}};
}

}  // namespace

FlagTable::Flag& FlagTable::Add(const std::string& name, const std::string& type,
                                const std::string& fallback, const std::string& help, Reader read) {
  return flags_.emplace_back(Flag{group_, name, type, fallback, help, std::move(read)});
}

void FlagTable::File(const std::string& name, std::string& path, const std::string& help) {
  Parsed(name, "FILE", "", help, path, [](const auto& text) -> absl::StatusOr<std::string> {
    // Mostly a shell variable that was not set, which must not switch a protection off.
    if (text.empty()) return absl::InvalidArgumentError("the path is empty");
    return text;
  });
}

void FlagTable::Memory(const std::string& name, std::size_t& bytes, const std::string& help) {
  Parsed(name, "SIZE", "", help, bytes,
         [](const auto& text) { return ParseSizeFlag(text, kLeastMemory, kMostMemory); });
}

void FlagTable::Count(const std::string& name, std::size_t& count, const std::string& help,
                      std::size_t least, std::size_t most) {
  Parsed(name, "N", absl::StrCat(count), help, count,
         [=](const auto& text) { return ParseCountFlag(text, least, most); });
}

void FlagTable::Time(const std::string& name, absl::Duration& time, const std::string& help,
                     absl::Duration least) {
  Parsed(name, "TIME", absl::FormatDuration(time), help, time,
         [=](const auto& text) { return ParseDurationFlag(text, least); });
}

absl::Status FlagTable::ReadAll() const {
  for (const Flag& flag : flags_) {
    const auto [source, texts] = TextsOf(flag);
    for (const std::string& text : texts) {
      if (const absl::Status status = flag.read(text); !status.ok()) {
        return absl::InvalidArgumentError(absl::StrCat(source, ": ", status.message()));
      }
    }
  }
  return absl::OkStatus();
}

}  // namespace whenabouts

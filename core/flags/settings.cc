#include "core/flags/settings.h"

#include "absl/strings/str_cat.h"

namespace whenabouts {
namespace {

constexpr std::size_t kLeastMemory = 1 << 10;
constexpr std::size_t kMostMemory = std::size_t{1} << 50;

}  // namespace

void AddFileSetting(const Flags& flags, const std::string& name, std::string& path,
                    const std::string& help) {
  flags.AddSetting({name, "FILE", "", help}, [&path](const std::string& text) {
    // Mostly a shell variable that was not set, which must not switch a protection off.
    if (text.empty()) return absl::InvalidArgumentError("the path is empty");
    path = text;
    return absl::OkStatus();
  });
}

void AddMemorySetting(const Flags& flags, const std::string& name, std::size_t& bytes,
                      const std::string& help) {
  AddParsedSetting(flags, {name, "SIZE", "", help}, bytes,
                   [](const auto& text) { return ParseSizeFlag(text, kLeastMemory, kMostMemory); });
}

void AddCountSetting(const Flags& flags, const std::string& name, std::size_t& count,
                     const std::string& help, std::size_t least, std::size_t most) {
  AddParsedSetting(flags, {name, "N", absl::StrCat(count), help}, count,
                   [=](const auto& text) { return ParseCountFlag(text, least, most); });
}

void AddTimeSetting(const Flags& flags, const std::string& name, absl::Duration& time,
                    const std::string& help, absl::Duration least) {
  AddParsedSetting(flags, {name, "TIME", absl::FormatDuration(time), help}, time,
                   [=](const auto& text) { return ParseDurationFlag(text, least); });
}

}  // namespace whenabouts

#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "core/evidence/log/raw_log.h"

// One reader for each format. Each fills an empty log. `text` comes from DecodeText, and `name` is
// for messages. All are thread-safe.
namespace whenabouts::logs {

// Cells separated by commas, semicolons, tabs or bars, and quoted as in RFC 4180.
absl::Status ReadDelimited(std::string_view text, RawLog& log);

// A list of objects, an object that holds one, or one object a line.
bool LooksLikeJson(std::string_view text);
absl::Status ReadJson(std::string_view text, RawLog& log);

// An Office Open XML workbook (ECMA-376).
absl::Status ReadWorkbook(std::string_view bytes, RawLog& log);

absl::StatusOr<std::vector<LegendEntry>> ReadLegendText(const std::string& name,
                                                        std::string_view text);
absl::StatusOr<std::vector<LegendEntry>> ReadLegendWorkbook(const std::string& name,
                                                            std::string_view bytes,
                                                            std::size_t max_unpacked_bytes);

}  // namespace whenabouts::logs

#pragma once

#include <cstddef>

// The readers' limits that no option changes. LogLimits has the others.
namespace whenabouts::logs {

inline constexpr std::size_t kMaxCellBytes = 65'536;  // Of a cell that is read.
inline constexpr std::size_t kMaxColumns = 16'384;    // As in Excel.
inline constexpr std::size_t kMaxTitleRows = 100;     // Above the header, and not empty.
inline constexpr std::size_t kMaxNesting = 64;        // Of JSON and XML.
inline constexpr std::size_t kMaxSheets = 1'000;
inline constexpr std::size_t kMaxMergedCells = 10'000'000;  // Of a sheet.

}  // namespace whenabouts::logs

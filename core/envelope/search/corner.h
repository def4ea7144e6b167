#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "core/filter/problem.h"
#include "core/filter/window_scan.h"

// Where the goal runs nearly straight over every window, its optimum is likely to have every time
// at an end. A scan finds that *corner* for a fraction of an ascent's work. No bound depends on it.
namespace whenabouts::envelope {

// The scans that StraightCorner takes have this many parts.
inline constexpr std::size_t kPartsForACorner = 2;

// Whether an ascent is dear enough for a scan to be worth trying first.
bool IsWorthScanning(const Problem& problem);

// For each window the end at which `sign` times the value is greatest. Nothing if a scan bends,
// unless by less than the share `negligible` of the value.
std::optional<Timing> StraightCorner(std::span<const WindowScan> scans, double sign,
                                     double negligible);

}  // namespace whenabouts::envelope

#pragma once

#include <cstddef>
#include <string>
#include <string_view>

// Makes any bytes safe to send or to show. Thread-safe.
namespace whenabouts {

// Replaces what is not UTF-8 by U+FFFD, since one such byte in a string field makes the whole
// message unreadable, and cuts the text short with "..." after about `max_bytes`.
std::string WireText(std::string_view text, std::size_t max_bytes = std::string::npos);

// As WireText, with control characters escaped, so that the text can neither forge a line of a log
// nor steer a terminal.
std::string OneLine(std::string_view text, std::size_t max_bytes = std::string::npos);

}  // namespace whenabouts

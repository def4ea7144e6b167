#pragma once

#include <string>

// Numbers as people read them. Thread-safe.
namespace whenabouts::cli {

enum class Round { kDown, kUp };
enum class Scale { kPlain, kPercent };

// `value` to `digits` significant digits, so that the decimal that is shown lies on the given side
// of it, or on it.
std::string Rounded(double value, Round direction, int digits, Scale scale = Scale::kPlain);

// The significant digits that show the gap between two bounds, from 3 to `most`.
int DigitsForGap(double lower, double upper, int most);

// To three digits, for a number that is no bound.
std::string Estimate(double value, Scale scale = Scale::kPlain);

// Such as "737,280".
std::string Grouped(unsigned long long count);

// Such as "1 job" or "1,200 jobs". Without `plural`, that takes an "s".
std::string Counted(unsigned long long count, const std::string& noun,
                    const std::string& plural = "");

// Such as "1.5 MiB".
std::string ByteSize(long long bytes);

}  // namespace whenabouts::cli

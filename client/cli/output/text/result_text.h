#pragma once

#include <cstddef>
#include <string>

#include "client/cli/output/text/summary.h"

// The API's messages as text for a person, with a header for each kind of message. Nothing here
// prints. A *result* is an analysis's last update in full, and a *side* is the highest or the
// lowest risk. Whatever is shown as a bound is rounded outwards (summary.h). Thread-safe.
namespace whenabouts::cli {

// The last update for a person: bounds, witnesses, likely states, influence, outlook, due date and
// verdict, and then the closing line. An estimated range stands apart, after that.
std::string ResultText(const AskedQuestion& asked, const v1::Update& update);

// The bounds and the verdict of an update that is not the last.
std::string OpenResultText(const AskedQuestion& asked, const v1::Update& update);

// What was seen and what was done, such as "worn", "do new" or "worn, then new". Each part is cut
// to about `most_bytes`.
std::string SeenAndDone(const v1::Observation& observation, std::size_t most_bytes = 1 << 20);

// Such as "1 to 1.5 or 2 to 2.5", or the same with dates.
std::string WindowText(const v1::Observation& observation);

}  // namespace whenabouts::cli

#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "core/model/model_outline.h"

// Tells actions and events from free text, by shape alone. Text must be tidy. Thread-safe.
namespace whenabouts::logs {

inline constexpr char kActionForms[] = "'new' or an update such as (wear'=0)";

// Whether the text is meant as `new`, `new(ELEMENT)` or a PRISM update. One with a slip counts, so
// that the model refuses it. A bare "true" does not: in a log it says that something was done.
bool LooksLikeAction(std::string_view text, const ModelOutline::TypedNames& variables = {});

// Such text as an observation holds it. An error's message continues a sentence that begins with
// the text.
absl::StatusOr<std::string> AsAction(std::string_view text);

// The same for a legend's `action`, where free text is an error, and "true" is no action.
absl::StatusOr<std::string> AsLegendAction(std::string_view text);

// Whether the text begins like "becomes(failed)".
bool LooksLikeEvent(std::string_view text);

}  // namespace whenabouts::logs

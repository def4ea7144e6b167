#pragma once

#include <string_view>

#include "absl/status/statusor.h"
#include "core/base/work_context.h"
#include "core/model/model.h"
#include "core/property/property.h"

namespace whenabouts {

// Reads a property in PRISM's syntax and evaluates its state expressions on `model`.
// Errors read "property, column N: cause". Thread-safe.
absl::StatusOr<Property> ParseProperty(std::string_view text, const Model& model,
                                       const WorkContext& context);

// Whether `text` begins as a probability, P=? [...], or is a Boolean state expression. It looks at
// no state, and does not check the rest of the text. Thread-safe.
bool IsProbability(std::string_view text, const Model& model);

}  // namespace whenabouts

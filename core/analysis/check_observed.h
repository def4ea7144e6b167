#pragma once

#include <cstddef>
#include <span>

#include "absl/status/status.h"
#include "core/base/work_context.h"
#include "core/evidence/observation.h"
#include "core/evidence/remarks.h"
#include "core/model/model.h"

namespace whenabouts {

// Holds every `observed` against the model, where an analysis would stop at the first mistake. It
// adds a problem for each that is malformed or holds in no state, and a warning for each that is
// the same chance in all. `rows` has the row of each observation if they are from a log, and is
// otherwise empty. Fails only past a limit, or with the context's interruption. Thread-safe.
absl::Status CheckObserved(const Model& model, const Evidence& evidence,
                           std::span<const std::size_t> rows, const WorkContext& context,
                           Remarks& remarks);

}  // namespace whenabouts

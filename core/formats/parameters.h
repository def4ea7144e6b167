#pragma once

#include <optional>
#include <string_view>

#include "core/formats/reader.h"
#include "core/model/expression/number.h"

namespace whenabouts {

// Reads the numbers of fault trees and DRN files, which may be arithmetic over parameters that get
// their values from --const. The reading must outlive this. Not thread-safe.
class Parameters {
 public:
  explicit Parameters(const Reading& reading)
      : constants_(reading.constants), diagnostics_(reading.diagnostics) {}

  void Declare(std::string_view name, Position position);

  // The value of `text`, which starts at `position`, within a double's range. 0 after an error.
  Number Value(std::string_view text, Position position);

 private:
  GivenConstants& constants_;
  Diagnostics& diagnostics_;
  NameMap<std::optional<Number>> values_;
};

}  // namespace whenabouts

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/model/expression/syntax.h"

// Actions as they are written, before names have a meaning. All functions are thread-safe.
namespace whenabouts {

// One of the ways in which an action may go. Names are views of the text.
struct BranchSyntax {
  struct Assignment {
    Token variable;
    Syntax value;
  };

  Position position;
  Syntax chance;  // Empty for 1.
  // At most one of these three is set. With none, nothing changes.
  bool restarts = false;  // A bare `new`.
  std::vector<Token> renewed;
  std::vector<Assignment> assignments;
};

// Undoes what spreadsheets do to apostrophes and minus signs. Columns stay as they were.
std::string StraightenAction(std::string_view action);

// `text` is straightened, and must outlive the result.
std::vector<BranchSyntax> ParseAction(std::string_view text, Diagnostics& diagnostics);

// Whether two names differ only in the case of ASCII letters.
bool SameIgnoringCase(std::string_view a, std::string_view b);

}  // namespace whenabouts

#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "core/formats/reader.h"

namespace whenabouts::dft {

using ElementId = std::uint32_t;

// A basic event or a gate.
struct Element {
  enum class Kind : std::uint8_t { kEvent, kVoting, kPriorityAnd, kPriorityOr, kSpare };

  std::string_view name;
  Position position;
  Kind kind = Kind::kEvent;
  std::uint32_t threshold = 0;  // Of a voting gate, which AND and OR are too.
  bool exclusive = false;       // Whether a priority gate rejects simultaneous failures.
  Traced rate;                  // Of each phase.
  Traced dormant_rate;
  double dormancy = 1;
  std::uint16_t phases = 1;

  std::vector<ElementId> children;
  std::vector<ElementId> parents;
  std::vector<std::uint32_t> restrictions;  // Those that list this element.
  std::vector<std::uint32_t> causes;        // The dependencies that can fail this event.
};

// How a draw may go. Each chance is rounded on its own, as 1 - hit would lose a small miss.
struct Chances {
  Traced hit;
  Traced miss{1};
};

// An FDEP or PDEP. A constant-probability event is one that needs no trigger.
struct Dependency {
  std::optional<ElementId> trigger;
  Chances draw;  // One draw decides for all dependents.
  std::vector<ElementId> dependents;
};

// A SEQ, or else a MUTEX.
struct Restriction {
  bool is_sequence = true;
  std::vector<ElementId> children;
};

// A checked tree. Names are views of the text, which must outlive this.
struct FaultTree {
  // In the order in which failures propagate: by height, and then as listed.
  std::vector<Element> elements;
  // In the order in which they act: constant-probability events, and then as listed.
  std::vector<Dependency> dependencies;
  std::vector<Restriction> restrictions;
  ElementId top = 0;
};

// One `name type children...;` or `name key=value...;` of a Galileo file, with its meaning.
struct Statement {
  enum class Role : std::uint8_t { kElement, kDependency, kSequence, kMutex };
  struct Word {
    std::string_view text;
    Position position;
    bool quoted = false;
  };

  Role role = Role::kElement;
  Element element;         // Without its links. Other roles use only its name and position.
  bool needs_all = false;  // An AND, whose threshold is known once ignored children are left out.
  Chances draw;            // Of a dependency or a constant-probability event.
  std::vector<Word> children;
};

struct GalileoFile {
  Statement::Word top;
  std::vector<Statement> statements;
};

GalileoFile ParseGalileo(const Reading& reading);

// Resolves names, and refuses cycles and links that have no meaning.
FaultTree Link(const GalileoFile& file, Diagnostics& diagnostics);

}  // namespace whenabouts::dft

#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "core/model/diagnostics.h"
#include "core/model/expression/expressions.h"

namespace whenabouts {

// Expressions compiled to flat code for a register machine. Input i lives in register i. A node
// with several users becomes a subroutine that runs at most once per state. A plain value.
struct Program {
  enum class Action : std::uint8_t {
    kCompute,         // target = op(a, b)
    kCopy,            // target = a
    kComputeExactly,  // The same two where a real number is involved.
    kCopyExactly,
    kInSet,        // target = whether sets[b] holds a
    kJump,         // To b.
    kJumpIfFalse,  // target = a; to b if that is false.
    kJumpIfTrue,
    kCall,  // Subroutine number a, which starts at b.
    kReturn,
  };
  struct Instruction {
    Action action = Action::kReturn;
    Op op = Op::kConstant;
    Type type = Type::kBool;
    std::uint32_t target = 0;
    std::uint32_t a = 0;
    std::uint32_t b = 0;
    ExprId origin = 0;
  };
  struct Entry {
    std::uint32_t start = 0;  // 0 for a constant or an input, which needs no code.
    std::uint32_t result = 0;
  };

  std::vector<Instruction> code;
  std::vector<Entry> entries;
  std::vector<double> registers;  // Their values at the start, which hold the constants.
  // A real register holds the double nearest to its exact value, which is in `numbers`.
  std::vector<Number> numbers;
  std::vector<std::uint32_t> number_of;   // By register, its index there; 0 unless it is real.
  std::vector<std::vector<double>> sets;  // Each ascending.
  std::vector<std::uint32_t> used_inputs;
  std::size_t inputs = 0;
  std::size_t subroutines = 0;
};

// The expressions to compile together. Add returns the number to pass to Machine::Run.
struct Roots {
  using Handle = std::uint32_t;

  Handle Add(ExprId id) {
    ids.push_back(id);
    return static_cast<Handle>(ids.size() - 1);
  }

  std::vector<ExprId> ids;
};

// Needs no recursion, whatever the depth. The result is unusable if `diagnostics` has an error.
Program Compile(const Expressions& expressions, const Roots& roots, std::size_t inputs,
                Diagnostics& diagnostics);

}  // namespace whenabouts

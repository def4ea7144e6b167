#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/formats/dft/semantics.h"

namespace whenabouts::dft {

// Packs configurations into a model's states. A plain value.
class Packing {
 public:
  // Gives the model its layout, and a label for each observed element: all, without a list.
  Packing(const FaultTree& tree, const Configuration& start,
          const std::optional<std::vector<ElementId>>& observed, ModelData& model);

  std::size_t words() const { return layout_.words(); }

  // Turns `state`, which holds `before`, into `after`. Most cells are the same in both.
  void Update(const Configuration& before, const Configuration& after, Word* state) const;
  void Unpack(const Word* state, Configuration& cells) const;

 private:
  // A cell's variables. The flag is what labels read; the code holds the whole cell.
  struct Fields {
    std::optional<std::size_t> flag;
    std::optional<std::size_t> code;
  };

  void AddCode(std::size_t cell, Cell largest);

  StateLayout layout_;
  std::vector<Fields> fields_;
};

}  // namespace whenabouts::dft

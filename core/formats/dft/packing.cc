#include "core/formats/dft/packing.h"

#include <algorithm>
#include <string>

namespace whenabouts::dft {
namespace {

using Kind = Element::Kind;

unsigned Code(Cell cell) {
  return static_cast<unsigned>(cell.status) | (cell.dormant ? 4U : 0U) | cell.counter * 8U;
}

}  // namespace

Packing::Packing(const FaultTree& tree, const Configuration& start,
                 const std::optional<std::vector<ElementId>>& observed, ModelData& model)
    : fields_(start.size()) {
  for (ElementId id = 0; id < tree.elements.size(); ++id) {
    const Element& element = tree.elements[id];
    if (!observed || std::ranges::count(*observed, id) > 0) {
      const std::string name = Concat(element.name, "_failed");
      model.labels[name] = model.expressions.Input(Type::kBool, layout_.size());
      if (id == tree.top) model.labels["failed"] = model.labels[name];
      fields_[id].flag = layout_.Add({name});
    }
    const std::size_t counts =
        element.kind == Kind::kSpare ? element.children.size() : element.phases;
    const bool prioritises =
        element.kind == Kind::kPriorityAnd || element.kind == Kind::kPriorityOr;
    if (observed || prioritises || counts > 1 || start[id].dormant) {
      AddCode(id, {Status::kIgnored, start[id].dormant, static_cast<std::uint16_t>(counts - 1)});
    }
  }
  for (std::size_t i = 0; i < tree.dependencies.size(); ++i) {
    if (tree.dependencies[i].draw.miss.value > 0)
      AddCode(tree.elements.size() + i, {.counter = kMissed});
  }
  model.layout = layout_;
}

void Packing::AddCode(std::size_t cell, Cell largest) {
  fields_[cell].code = layout_.Add({"", Type::kInt, 0, static_cast<double>(Code(largest))});
}

void Packing::Update(const Configuration& before, const Configuration& after, Word* state) const {
  for (std::size_t i = 0; i < fields_.size(); ++i) {
    if (before[i] == after[i]) continue;
    const auto& [flag, code] = fields_[i];
    if (flag) layout_.Set(state, *flag, after[i].failed());
    if (code) layout_.Set(state, *code, Code(after[i]));
  }
}

void Packing::Unpack(const Word* state, Configuration& cells) const {
  cells.assign(fields_.size(), {});
  for (std::size_t i = 0; i < fields_.size(); ++i) {
    const auto& [flag, code] = fields_[i];
    if (code) {
      const auto bits = static_cast<unsigned>(layout_.Get(state, *code));
      cells[i] = {static_cast<Status>(bits & 3), (bits & 4) != 0,
                  static_cast<std::uint16_t>(bits >> 3)};
    } else if (flag && layout_.Get(state, *flag) != 0) {
      cells[i].status = Status::kFailed;
    }
  }
}

}  // namespace whenabouts::dft

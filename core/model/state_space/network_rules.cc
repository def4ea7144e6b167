#include <cmath>
#include <utility>

#include "core/model/state_space/network.h"

namespace whenabouts {
namespace {

template <typename Item>
std::size_t CapacityBytes(const std::vector<Item>& items) {
  return items.capacity() * sizeof(Item);
}

class NetworkRules final : public Rules {
 public:
  NetworkRules(Network network, SourceName source)
      : network_(std::move(network)),
        source_(std::move(source)),
        bytes_(CapacityBytes(network_.commands) + CapacityBytes(network_.synchronisations) +
               CapacityBytes(network_.reward_items)) {
    for (const Network::Command& command : network_.commands) {
      bytes_ += CapacityBytes(command.branches);
      for (const Network::Branch& branch : command.branches) {
        bytes_ += CapacityBytes(branch.assignments) + CapacityBytes(branch.rewards);
      }
    }
    for (const Network::Synchronisation& each : network_.synchronisations) {
      bytes_ += CapacityBytes(each.groups);
    }
  }

  std::size_t Bytes() const override { return bytes_; }
  const SourceName& source() const override { return source_; }
  void Extend(ModelData& model, Explorer::Visit visit, Diagnostics& diagnostics) const override {
    ExtendNetwork(network_, model, visit, diagnostics);
  }

 private:
  const Network network_;
  const SourceName source_;
  std::size_t bytes_;
};

}  // namespace

// A generated model with a command for each state has the largest network, and mostly needs none.
std::shared_ptr<const Rules> KeepNetwork(Network network, const ModelData& model,
                                         SourceName source) {
  double combinations = 1;
  for (const Variable& variable : model.layout.variables()) {
    combinations *= variable.type == Type::kReal ? HUGE_VAL : variable.high - variable.low + 1;
  }
  if (combinations == static_cast<double>(model.chain.states())) return nullptr;
  return std::make_shared<const NetworkRules>(std::move(network), std::move(source));
}

}  // namespace whenabouts

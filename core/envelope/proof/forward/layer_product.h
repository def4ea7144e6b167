#pragma once

#include <memory>
#include <vector>

#include "core/envelope/proof/belief_box.h"
#include "core/envelope/proof/curves/control_matrices.h"
#include "core/filter/forward_pass.h"

namespace whenabouts::envelope {

// Encloses a positive multiple of the product of some consecutive layers, under every timing. A box
// loses a little each time it is drawn round the image of another, and in a chain that forgets
// slowly that adds up. A product draws one box for all its layers. A plain value.
class LayerProduct {
 public:
  // Of no layers yet. `start` holds the beliefs before the first.
  explicit LayerProduct(const BeliefBox& start);

  // Adds the layer with these cells. False if the product has become useless.
  absl::StatusOr<bool> Extend(const std::vector<std::shared_ptr<const ControlMatrices>>& cells,
                              const WorkContext& context);

  // Bounds on the beliefs after the last layer.
  Enclosure Beliefs() const;
  // Roughly their summed widths if the belief at the start were known.
  double OwnWidth() const;
  // Adds all that it holds.
  void Describe(CacheKey& key) const;

 private:
  BeliefBox start_;
  // Column j leads from each state to state j.
  Block lower_;
  Block upper_;
};

}  // namespace whenabouts::envelope

#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace whenabouts {

using StateIndex = std::uint32_t;

// One byte per state: 1 for members, else 0.
using StateSet = std::vector<std::uint8_t>;

// A square matrix in compressed rows. Columns ascend within a row and do not repeat.
struct SparseMatrix {
  std::vector<std::size_t> row_start = {0};  // One entry more than there are rows.
  std::vector<StateIndex> column;
  std::vector<double> value;

  std::size_t rows() const { return row_start.size() - 1; }
  std::size_t Bytes() const;
  SparseMatrix Transposed() const;
};

// The dynamics of a chain. A plain value; concurrent reads are safe.
struct Ctmc {
  // Finite, positive and off the diagonal: self-loops do not change where the chain is.
  SparseMatrix rates;
  StateIndex initial_state = 0;
  // Empty if the chain surely starts in `initial_state`. Otherwise each state's probability at time
  // 0, as for a fault tree with constant-probability events.
  std::vector<double> initial_distribution;
  // Empty unless the model has several initial states, any of which may be the start. They include
  // `initial_state`, and there is no distribution.
  StateSet initial_states;

  std::size_t states() const { return rates.rows(); }
};

}  // namespace whenabouts

#include "core/envelope/proof/curves/bezier.h"

#include <algorithm>
#include <cmath>

#include "core/envelope/proof/pairs.h"

namespace whenabouts::envelope {
namespace {

void RaiseControl(double relative, std::size_t control, Block& piece) {
  double* __restrict values = piece[2 * control].data();
  double* __restrict magnitudes = piece[2 * control + 1].data();
  for (std::size_t state = 0; state < piece.stride(); ++state) {
    Raise(relative, values[state], magnitudes[state]);
  }
}

}  // namespace

Block PieceOf(const Curves& curves, std::size_t pair) {
  const std::size_t width = curves.controls.columns() / (curves.degree + 1);
  Block piece(curves.controls.rows(), 0);
  piece.Reserve(2 * (curves.degree + 1));
  for (std::size_t control = 0; control <= curves.degree; ++control) {
    piece.Append(curves.controls[control * width + 2 * pair]);
    piece.Append(curves.controls[control * width + 2 * pair + 1]);
  }
  return piece;
}

// De Casteljau's algorithm, in place: the right half is what remains.
std::pair<Block, Block> Halve(Block piece) {
  const std::size_t degree = PairCount(piece) - 1;
  const std::size_t part = 2 * piece.stride();
  Block left(piece.rows(), piece.columns());
  double* const data = piece.data();
  for (std::size_t round = 0; round <= degree; ++round) {
    std::copy_n(data, part, left.data() + round * part);
    for (std::size_t at = 0; at < (degree - round) * part; ++at) {
      data[at] = (data[at] + data[at + part]) / 2;
    }
  }
  for (std::size_t control = 1; control <= degree; ++control) {
    RaiseControl(Roundings(degree), control, left);
    RaiseControl(Roundings(degree), degree - control, piece);
  }
  return {std::move(left), std::move(piece)};
}

// Raised to the piece's degree, the quadratic's control k is a mixture of its three controls. The
// apex is the least vector for which each of those mixtures is at least the piece's control.
Block Apex(const Block& piece) {
  const std::size_t degree = PairCount(piece) - 1;
  const std::size_t states = piece.rows();
  Block apex(states, 2);
  double* __restrict value = apex[0].data();
  double* __restrict magnitude = apex[1].data();
  std::fill_n(value, states, -kInfinity);
  const double* first = piece[0].data();
  const double* last = piece[2 * degree].data();
  for (std::size_t control = 1; control < degree; ++control) {
    const auto ahead = static_cast<double>(control);
    const auto behind = static_cast<double>(degree - control);
    const double own = (ahead + behind) * (ahead + behind - 1) / (2 * ahead * behind);
    const double of_first = (behind - 1) / (2 * ahead);
    const double of_last = (ahead - 1) / (2 * behind);
    const double share = 1 / static_cast<double>(degree - 1);
    const double* values = piece[2 * control].data();
    const double* magnitudes = piece[2 * control + 1].data();
    for (std::size_t state = 0; state < states; ++state) {
      const double ends = of_first * first[state] + of_last * last[state];
      const double size = own * magnitudes[state] + of_first * std::abs(first[state]) +
                          of_last * std::abs(last[state]);
      value[state] = std::max(value[state], own * values[state] - ends + Roundings(4) * size);
      magnitude[state] += share * magnitudes[state];
    }
  }
  Raise(Roundings(0), apex);
  return apex;
}

bool VanishesAtAnEnd(const Block& piece) {
  const std::span<const double> first = piece[1];
  const std::span<const double> middle = piece[PairCount(piece) / 2 * 2 + 1];
  const std::span<const double> last = piece[piece.columns() - 1];
  for (std::size_t state = 0; state < piece.rows(); ++state) {
    const auto [least, most] = std::minmax({first[state], middle[state], last[state]});
    if (least == 0 && most > 0) return true;
  }
  return false;
}

Vector BernsteinWeights(std::size_t degree, double position) {
  // From the nearer end, where the weight cannot underflow.
  const double near = std::min(position, 1 - position);
  Vector weights(degree + 1);
  weights[0] = 1;
  for (std::size_t index = 0; index < degree; ++index) weights[0] *= 1 - near;
  const double odds = near / (1 - near);
  for (std::size_t index = 1; index <= degree; ++index) {
    weights[index] = weights[index - 1] *
                     (odds * static_cast<double>(degree + 1 - index) / static_cast<double>(index));
  }
  if (near != position) std::ranges::reverse(weights);
  return weights;
}

}  // namespace whenabouts::envelope

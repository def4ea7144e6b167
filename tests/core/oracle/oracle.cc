#include "tests/core/oracle/oracle.h"

#include <arb_mat.h>

#include <utility>

namespace whenabouts::testing {
namespace {

constexpr slong kBits = 320;

class Matrix {
 public:
  Matrix(std::size_t rows, std::size_t columns) {
    arb_mat_init(&matrix_, static_cast<slong>(rows), static_cast<slong>(columns));
  }
  Matrix(Matrix&& other) noexcept : Matrix(0, 0) { arb_mat_swap(get(), other.get()); }
  Matrix& operator=(Matrix&& other) noexcept {
    arb_mat_swap(get(), other.get());
    return *this;
  }
  ~Matrix() { arb_mat_clear(&matrix_); }

  arb_mat_struct* get() const { return &matrix_; }
  arb_ptr at(std::size_t row, std::size_t column = 0) const {
    return arb_mat_entry(get(), row, column);
  }
  std::size_t rows() const { return arb_mat_nrows(get()); }
  std::size_t columns() const { return arb_mat_ncols(get()); }

 private:
  mutable arb_mat_struct matrix_;
};

Matrix operator*(const Matrix& left, const Matrix& right) {
  Matrix product(left.rows(), right.columns());
  arb_mat_mul(product.get(), left.get(), right.get(), kBits);
  return product;
}

Matrix Column(const Vector& values) {
  Matrix column(values.size(), 1);
  for (std::size_t row = 0; row < values.size(); ++row) arb_set_d(column.at(row), values[row]);
  return column;
}

Matrix Diagonal(const Vector& values) {
  Matrix diagonal(values.size(), values.size());
  for (std::size_t row = 0; row < values.size(); ++row) {
    arb_set_d(diagonal.at(row, row), values[row]);
  }
  return diagonal;
}

Matrix Transposed(const Matrix& matrix) {
  Matrix result(matrix.columns(), matrix.rows());
  arb_mat_transpose(result.get(), matrix.get());
  return result;
}

Matrix Generator(const Rates& rates, std::size_t extra = 0) {
  Matrix generator(rates.size() + extra, rates.size() + extra);
  for (std::size_t from = 0; from < rates.size(); ++from) {
    for (std::size_t to = 0; to < rates.size(); ++to) {
      if (from == to) continue;
      arb_set_d(generator.at(from, to), rates[from][to]);
      arb_sub(generator.at(from, from), generator.at(from, from), generator.at(from, to), kBits);
    }
  }
  return generator;
}

// exp(generator (to - from)), with the difference taken exactly.
Matrix Exponential(const Matrix& generator, double from, double to) {
  const Matrix times = Column({from, to});
  arb_sub(times.at(0), times.at(1), times.at(0), kBits);
  Matrix result(generator.rows(), generator.rows());
  arb_mat_scalar_mul_arb(result.get(), generator.get(), times.at(0), kBits);
  arb_mat_exp(result.get(), result.get(), kBits);
  return result;
}

Range RangeOf(arb_srcptr ball) {
  arf_t end;
  arf_init(end);
  arb_get_lbound_arf(end, ball, kBits);
  const double lower = arf_get_d(end, ARF_RND_FLOOR);
  arb_get_ubound_arf(end, ball, kBits);
  const double upper = arf_get_d(end, ARF_RND_CEIL);
  arf_clear(end);
  return {lower, upper};
}

std::vector<Range> RangesOf(const Matrix& matrix, std::size_t rows, std::size_t column = 0) {
  std::vector<Range> ranges(rows);
  for (std::size_t row = 0; row < rows; ++row) ranges[row] = RangeOf(matrix.at(row, column));
  return ranges;
}

}  // namespace

Ctmc ToCtmc(const Rates& rates) {
  Ctmc chain;
  for (StateIndex from = 0; from < rates.size(); ++from) {
    for (StateIndex to = 0; to < rates.size(); ++to) {
      if (from == to || rates[from][to] == 0) continue;
      chain.rates.column.push_back(to);
      chain.rates.value.push_back(rates[from][to]);
    }
    chain.rates.row_start.push_back(chain.rates.column.size());
  }
  return chain;
}

std::vector<Range> ExactPassage(const Rates& rates, bool forward, double first,
                                const Vector& chances, double second, const Vector& x) {
  const Matrix generator = Generator(rates);
  Matrix passage =
      Exponential(generator, 0, first) * Diagonal(chances) * Exponential(generator, 0, second);
  if (forward) passage = Transposed(passage);
  return RangesOf(passage * Column(x), x.size());
}

std::vector<Range> ExactIntegral(const Rates& rates, double horizon, const Vector& x) {
  const Matrix augmented = Generator(rates, 1);
  for (std::size_t row = 0; row < x.size(); ++row) arb_set_d(augmented.at(row, x.size()), x[row]);
  return RangesOf(Exponential(augmented, 0, horizon), x.size(), x.size());
}

std::vector<Range> ExactAbsorption(const Rates& rates, const StateSet& fixed, const Vector& gain) {
  const Matrix system = Generator(rates);
  arb_mat_neg(system.get(), system.get());
  for (std::size_t row = 0; row < gain.size(); ++row) {
    for (std::size_t column = 0; column < gain.size() && fixed[row] != 0; ++column) {
      arb_set_si(system.at(row, column), row == column ? 1 : 0);
    }
  }
  const Matrix solution(gain.size(), 1);
  if (arb_mat_solve(solution.get(), system.get(), Column(gain).get(), kBits) == 0) return {};
  return RangesOf(solution, gain.size());
}

std::optional<ExactValue> ExactTiming(const Rates& rates, const std::vector<Vector>& chances,
                                      const Timing& timing, const Vector& weights) {
  std::vector<ExactRow> rows;
  for (std::size_t index = 0; index < timing.size(); ++index) {
    Rates diagonal(rates.size(), Vector(rates.size()));
    for (std::size_t state = 0; state < rates.size(); ++state)
      diagonal[state][state] = chances[index][state];
    rows.push_back({timing[index], {diagonal}});
  }
  Vector first(rates.size());
  first[0] = 1;
  return ExactHistory(rates, first, 0, rows, weights);
}

std::optional<ExactValue> ExactHistory(const Rates& rates, const Vector& shares, double begin,
                                       const std::vector<ExactRow>& rows, const Vector& weights) {
  const Matrix generator = Generator(rates);
  Matrix joint = Transposed(Column(shares));
  const Matrix total = joint * Column(Vector(rates.size(), 1));
  arb_mat_scalar_div_arb(joint.get(), joint.get(), total.at(0), kBits);
  for (const auto& [time, matrices] : rows) {
    joint = joint * Exponential(generator, std::exchange(begin, time), time);
    for (const Rates& entries : matrices) {
      Matrix matrix(rates.size(), rates.size());
      for (std::size_t at = 0; at < rates.size() * rates.size(); ++at) {
        arb_set_d(matrix.at(at / rates.size(), at % rates.size()),
                  entries[at / rates.size()][at % rates.size()]);
      }
      joint = joint * matrix;
    }
  }
  const Matrix likelihood = joint * Column(Vector(rates.size(), 1));
  if (arb_is_positive(likelihood.at(0)) == 0) return std::nullopt;
  const Matrix risk = joint * Column(weights);
  arb_div(risk.at(0), risk.at(0), likelihood.at(0), kBits);
  arb_log(likelihood.at(0), likelihood.at(0), kBits);
  return ExactValue{RangeOf(risk.at(0)), RangeOf(likelihood.at(0))};
}

}  // namespace whenabouts::testing

#include <gtest/gtest.h>

#include <algorithm>

#include "core/base/thread_pool.h"
#include "core/transient/panel_walk.h"
#include "hwy/targets.h"
#include "tests/core/oracle/random_case.h"

namespace whenabouts::testing {
namespace {

// Small whole numbers, so that every order of adding gives the same.
SparseMatrix RandomMatrix(Random& random, std::size_t rows, std::size_t distinct) {
  SparseMatrix matrix;
  for (std::size_t row = 0; row < rows; ++row) {
    const bool still = random.Chance(0.2);
    if (still) {
      matrix.value.push_back(1);
      matrix.column.push_back(row);
    }
    for (std::size_t column = random.Below(rows); column < rows && !still;
         column += 1 + random.Below(rows)) {
      matrix.value.push_back(static_cast<double>(1 + matrix.column.size() % distinct));
      matrix.column.push_back(column);
    }
    matrix.row_start.push_back(matrix.column.size());
  }
  return matrix;
}

Vector Walked(const SparseMatrix& matrix, const Walk& walk, Vector power) {
  Vector result(power.size());
  for (std::size_t step = 0; step <= walk.steps; ++step) {
    const std::size_t place = step + walk.weights.size() - walk.steps - 1;
    const double weight = place < walk.weights.size() ? walk.weights[place] : 0;
    Vector next(power.size());
    for (std::size_t row = 0; row < power.size(); ++row) {
      result[row] = walk.weights.empty() ? std::max(result[row], power[row])
                                         : result[row] + weight * power[row];
      for (std::size_t at = matrix.row_start[row]; at < matrix.row_start[row + 1]; ++at) {
        next[row] += matrix.value[at] * power[matrix.column[at]];
      }
    }
    power = std::move(next);
  }
  return result;
}

TEST(Kernel, EveryLayoutWidthAndInstructionSetGivesThePlainLoopsResult) {
  const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  ThreadPool pool(2);
  Random random(1);
  for (const std::size_t rows : {50, 12'000, 200'000}) {
    for (const std::size_t distinct : {256, 257}) {
      const SparseMatrix matrix = RandomMatrix(random, rows, distinct);
      const StepMatrix prepared(matrix);
      EXPECT_EQ(prepared.packed, rows > 50 && distinct == 256);
      const GroupedMatrix grouped = GroupedMatrix::Of(prepared, {}).value();
      Vector start(rows);
      std::ranges::generate(start, [&] { return static_cast<double>(random.Below(4)); });
      for (std::size_t trial = 0; trial < (rows > 100'000 ? 2 : 24); ++trial) {
        const std::size_t steps = rows > 100'000 ? 4 : random.Below(5);
        const Vector weights = {3, 1, 4, 7, 5};
        const Walk walk{steps, std::span(weights).first(random.Below(steps + 2))};
        const Vector expected = Walked(matrix, walk, start);
        const std::size_t columns = rows > 100'000 ? 8 : 1 + random.Below(10);
        Block block(rows, columns);
        const std::size_t chosen = random.Below(columns);
        std::ranges::copy(start, block[chosen].begin());
        hwy::SetSupportedTargetsForTest(targets[trial % targets.size()]);
        Block by_groups = block;
        ASSERT_TRUE(WalkPanels(prepared, {&walk, 1}, block, {.executor = &pool}).ok());
        ASSERT_TRUE(WalkPanels(grouped, {&walk, 1}, by_groups, {.executor = &pool}).ok());
        for (std::size_t column = 0; column < columns; ++column) {
          EXPECT_TRUE(std::ranges::equal(block[column], column == chosen ? expected : Vector(rows)))
              << rows << " rows, " << distinct << " values, trial " << trial;
          EXPECT_TRUE(std::ranges::equal(by_groups[column], block[column]))
              << rows << " rows, " << distinct << " values, trial " << trial;
        }
      }
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Kernel, TransposingKeepsEveryEntryPackedOrNot) {
  Random random(2);
  for (const std::size_t distinct : {256, 257}) {
    const SparseMatrix matrix = RandomMatrix(random, 12'000, distinct);
    const SparseMatrix expected = matrix.Transposed();
    const StepMatrix transposed = StepMatrix(matrix).Transposed();
    EXPECT_EQ(transposed.packed, distinct == 256);
    ASSERT_EQ(transposed.row_start, expected.row_start);
    for (std::size_t entry = 0; entry < transposed.size(); ++entry) {
      ASSERT_EQ(transposed.Column(entry), expected.column[entry]);
      ASSERT_EQ(transposed.Value(entry), expected.value[entry]);
    }
  }
}

Block WholeNumbers(Random& random, std::size_t rows, std::size_t columns) {
  Block block(rows, columns);
  for (std::size_t column = 0; column < columns; ++column) {
    std::ranges::generate(block[column], [&] { return static_cast<double>(random.Below(9)); });
  }
  return block;
}

TEST(Kernel, EveryTileAndDepthOfTheDenseProductGivesThePlainLoopsResult) {
  Random random(3);
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    for (const std::size_t inner : {0, 5, 20, 301}) {
      for (const std::size_t columns : {1, 2, 3, 4, 5, 6, 11, 20}) {
        const Block left = WholeNumbers(random, 21, inner);
        const Block right = WholeNumbers(random, inner, columns);
        const Block product = left * right;
        for (std::size_t column = 0; column < columns; ++column) {
          Vector expected(left.rows());
          for (std::size_t k = 0; k < inner; ++k) {
            for (std::size_t row = 0; row < left.rows(); ++row)
              expected[row] += left[k][row] * right[column][k];
          }
          EXPECT_TRUE(std::ranges::equal(product[column], expected)) << inner << " by " << columns;
        }
      }
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace
}  // namespace whenabouts::testing

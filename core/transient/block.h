#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace whenabouts {

using Vector = std::vector<double>;

// Vectors of one length, stored column after column. Each is padded with zeros to a whole number
// of SIMD registers. A plain value.
//
// It is no Eigen matrix, because Eigen picks its instructions when it is compiled, which in a
// portable build means SSE2, and kernels.h picks them at run time. From 8 to 2048 states that made
// products of square blocks 2 to 4 times as fast as Eigen's. Eigen was the faster at transposing,
// and with few columns where the stride is a large power of two.
class Block {
 public:
  static constexpr std::size_t kPadding = 8;

  Block() = default;
  // All zeros.
  Block(std::size_t rows, std::size_t columns)
      : rows_(rows),
        columns_(columns),
        stride_((rows + kPadding - 1) / kPadding * kPadding),
        data_(stride_ * columns) {}
  static Block Identity(std::size_t size);

  std::size_t rows() const { return rows_; }
  std::size_t columns() const { return columns_; }
  std::size_t stride() const { return stride_; }
  std::size_t Bytes() const { return data_.size() * sizeof(double); }

  double* data() { return data_.data(); }
  const double* data() const { return data_.data(); }
  std::span<double> operator[](std::size_t column) { return {data() + column * stride_, rows_}; }
  std::span<const double> operator[](std::size_t column) const {
    return {data() + column * stride_, rows_};
  }

  void Reserve(std::size_t columns) { data_.reserve(stride_ * columns); }
  // `column` has rows() entries and lies outside this block.
  void Append(std::span<const double> column);
  void Append(const Block& other);
  Block Columns(std::size_t first, std::size_t count) const;
  Block Transposed() const;

 private:
  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  std::size_t stride_ = 0;
  Vector data_;
};

// The matrix product. Each entry is a sum of left.columns() rounded products.
Block operator*(const Block& left, const Block& right);

// Treats `parts` as coefficients.rows() equal blocks side by side, and returns one such block for
// each column of `coefficients`: the combination of the parts that it gives.
Block CombineParts(const Block& parts, const Block& coefficients);

}  // namespace whenabouts

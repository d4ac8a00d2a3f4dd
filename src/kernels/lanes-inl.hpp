// Arithmetic on one particle per SIMD lane. Like every file in this folder, it is included once
// per instruction set by kernels.cpp, inside that set's namespace.
//
// Divisions and square roots are exact. Their fast approximations differ between makers of CPUs,
// which would make a result depend on the node that computed it.

namespace hn = hwy::HWY_NAMESPACE;

using LaneTag = hn::CappedTag<float, block_size>;
using Floats = hn::Vec<LaneTag>;
using Flags = hn::Mask<LaneTag>;
constexpr std::size_t lane_count = hn::MaxLanes(LaneTag());

/// Keeps a divisor or a radicand away from zero.
constexpr float tiny = 1e-24F;

HWY_INLINE Floats all(float value) { return hn::Set(LaneTag(), value); }
HWY_INLINE Floats load(const float* from) { return hn::LoadU(LaneTag(), from); }
HWY_INLINE void store(Floats value, float* to) { hn::StoreU(value, LaneTag(), to); }
HWY_INLINE Floats inverse(Floats value) { return all(1) / value; }

// The alignment is spelled out for std::vector, whose code is compiled without this instruction
// set.
struct alignas(sizeof(Floats)) Complex {
  Floats re;
  Floats im;
};

HWY_INLINE Complex operator+(Complex a, Complex b) { return {a.re + b.re, a.im + b.im}; }
HWY_INLINE Complex operator-(Complex a, Complex b) { return {a.re - b.re, a.im - b.im}; }
HWY_INLINE Complex operator*(Floats c, Complex a) { return {c * a.re, c * a.im}; }
HWY_INLINE Complex operator*(Complex a, Complex b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
HWY_INLINE Complex conj(Complex a) { return {a.re, hn::Neg(a.im)}; }
HWY_INLINE Floats dot(Complex a, Complex b) { return a.re * b.re + a.im * b.im; }
/// dot(i a, b)
HWY_INLINE Floats wedge(Complex a, Complex b) { return a.re * b.im - a.im * b.re; }
/// conj(a) b
HWY_INLINE Complex seen_from(Complex a, Complex b) { return {dot(a, b), wedge(a, b)}; }
HWY_INLINE Floats norm(Complex a) { return dot(a, a); }
/// Never zero.
HWY_INLINE Floats magnitude(Complex a) { return hn::Sqrt(a.re * a.re + (a.im * a.im + all(tiny))); }
HWY_INLINE Complex phasor(Floats angle_rad) {
  return {hn::Cos(LaneTag(), angle_rad), hn::Sin(LaneTag(), angle_rad)};
}

struct Vector {
  Floats x;
  Floats y;
  Floats z;
};

HWY_INLINE Vector operator+(Vector a, Vector b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
HWY_INLINE Vector operator-(Vector a, Vector b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
HWY_INLINE Vector operator*(Floats c, Vector a) { return {c * a.x, c * a.y, c * a.z}; }
HWY_INLINE Floats dot(Vector a, Vector b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
HWY_INLINE Vector cross(Vector a, Vector b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
HWY_INLINE Vector normalised(Vector a) { return inverse(hn::Sqrt(dot(a, a))) * a; }

/// A symmetric matrix by its lower triangle, and a right-hand side.
template <std::size_t size>
struct LinearSystem {
  Floats lower[size * (size + 1) / 2];
  Floats right[size];

  HWY_INLINE Floats& at(std::size_t row, std::size_t column) {
    return lower[row * (row + 1) / 2 + column];
  }

  /// Unrolled, or GCC calls on a string instruction that is slow to start.
  HWY_INLINE void set_zero() {
#pragma GCC unroll 32
    for (Floats& entry : lower) entry = all(0);
#pragma GCC unroll 8
    for (Floats& entry : right) entry = all(0);
  }

  /// Replaces the right-hand side b by the solution x, and returns x . b. The matrix must be
  /// positive definite; it is left in pieces (Gaussian elimination, in LDL^T form).
  HWY_INLINE Floats solve() {
    Floats inverse_pivot[size];
    Floats product = all(0);
#pragma GCC unroll 8
    for (std::size_t k = 0; k < size; ++k) {
      inverse_pivot[k] = inverse(at(k, k));
      product = product + right[k] * right[k] * inverse_pivot[k];
#pragma GCC unroll 8
      for (std::size_t i = k + 1; i < size; ++i) {
        const Floats factor = at(i, k) * inverse_pivot[k];
        right[i] = right[i] - factor * right[k];
#pragma GCC unroll 8
        for (std::size_t j = k + 1; j <= i; ++j) at(i, j) = at(i, j) - factor * at(j, k);
      }
    }
#pragma GCC unroll 8
    for (std::size_t back = 1; back <= size; ++back) {
      const std::size_t k = size - back;
#pragma GCC unroll 8
      for (std::size_t i = size - 1; i > k; --i) right[k] = right[k] - at(i, k) * right[i];
      right[k] = right[k] * inverse_pivot[k];
    }
    return product;
  }
};

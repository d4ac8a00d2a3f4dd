// Cheap functions that work on the bits of a float. They use only integer arithmetic, sums and
// products, so every CPU gives the same result.

using IntegerTag = hn::RebindToSigned<LaneTag>;
using Integers = hn::Vec<IntegerTag>;

constexpr int mantissa_bits = 23;
constexpr std::int32_t exponent_bias = 127;

HWY_INLINE Integers all_integers(std::int32_t value) { return hn::Set(IntegerTag(), value); }
HWY_INLINE Integers bits_of(Floats value) { return hn::BitCast(IntegerTag(), value); }
HWY_INLINE Floats from_bits(Integers bits) { return hn::BitCast(LaneTag(), bits); }

/// Within 0.2%, for a positive value.
HWY_INLINE Floats rough_inverse_sqrt(Floats value) {
  const Floats guess = from_bits(all_integers(0x5F375A86) - hn::ShiftRight<1>(bits_of(value)));
  return guess * (all(1.5F) - all(0.5F) * value * guess * guess);
}

/// Within 5%, for a positive value.
HWY_INLINE Floats rough_sqrt(Floats value) {
  return from_bits(all_integers(0x1FBB4F2E) + hn::ShiftRight<1>(bits_of(value)));
}

/// Within 6%, for a positive value.
HWY_INLINE Floats rough_inverse(Floats value) {
  return from_bits(all_integers(0x7EF311C7) - bits_of(value));
}

/// Within 4e-6, for an exponent from -126 to 126. The polynomial interpolates at Chebyshev's nodes.
HWY_INLINE Floats two_to_the(Floats exponent) {
  // A sum of this size has no fraction, and its last bits are the biased exponent.
  const Floats rounder = all(0x1.8p23F + exponent_bias);
  const Floats rounded = exponent + rounder;
  const Floats x = exponent - (rounded - rounder);
  return from_bits(hn::ShiftLeft<mantissa_bits>(bits_of(rounded))) *
         (all(1) + x * (all(0.69312105F) +
                        x * (all(0.24022349F) + x * (all(0.05592198F) + x * all(0.00966637F)))));
}

/// A sum of logarithms for the price of one. The product keeps its exponent apart, so it never
/// overflows.
class LogSum {
 public:
  HWY_INLINE LogSum() : mantissa_(all(1)), exponent_(all_integers(0)) {}

  HWY_INLINE void add_log_of(Floats factor) {
    const Integers product = bits_of(mantissa_ * factor);
    const Integers exponent = hn::ShiftRight<mantissa_bits>(product) - all_integers(exponent_bias);
    exponent_ = exponent_ + exponent;
    mantissa_ = from_bits(product - hn::ShiftLeft<mantissa_bits>(exponent));
  }

  [[nodiscard]] HWY_INLINE Floats total() const {
    return hn::Log(LaneTag(), mantissa_) +
           all(std::numbers::ln2_v<float>) * hn::ConvertTo(LaneTag(), exponent_);
  }

 private:
  Floats mantissa_;
  Integers exponent_;
};

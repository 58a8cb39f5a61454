// The normal distribution of model/sardine/kernels/normal.py, a register at a time, so that the
// template can have the same advantage. The points are first + i * step, for i below count.
#include <cmath>
#include <cstdint>
#include <cstring>

namespace vector_normal {

#ifdef __AVX512F__
const int LANES = 8;
#elif defined(__AVX2__)
const int LANES = 4;
#else
const int LANES = 2;
#endif
const double NEGLIGIBLE_SD = 8.5;
typedef double Lanes __attribute__((vector_size(8 * LANES)));
typedef std::int64_t Bits __attribute__((vector_size(8 * LANES)));

inline Lanes counting_from(int first) {
  Lanes offsets;
  for (int lane = 0; lane < LANES; lane++) offsets[lane] = lane;
  return offsets + double(first);
}

// 2^r for |r| <= 1/2, then Hart's approximation 5666 to the tail over e^(-z^2 / 2).
constexpr double power_term(int n) { return n ? power_term(n - 1) * M_LN2 / n : 1; }
constexpr double POWER[] = {power_term(0), power_term(1), power_term(2),  power_term(3),
                            power_term(4), power_term(5), power_term(6),  power_term(7),
                            power_term(8), power_term(9), power_term(10), power_term(11)};
constexpr double NUMERATOR[] = {220.206867912376, 221.213596169931,  112.079291497871,   33.912866078383,
                                6.37396220353165, 0.700383064443688, 0.0352624965998911, 0};
constexpr double DENOMINATOR[] = {440.413735824752, 793.826512519948, 637.333633378831, 296.564248779674,
                                  86.7807322029461, 16.064177579207,  1.75566716318264, 0.0883883476483184};

inline Lanes cubic(const double* terms, Lanes x) {
  return (terms[0] + terms[1] * x) + x * x * (terms[2] + terms[3] * x);
}

inline Lanes bell_curve(Lanes z) {
  const double rounder = 1.5 * 4503599627370496.0 + 1023;
  Lanes power = -0.5 * M_LOG2E * z * z;
  power = power < -120.0 ? -120.0 : power;
  Lanes rounded = power + rounder, x = power - (rounded - rounder), x4 = (x * x) * (x * x);
  Lanes whole = (Lanes)((Bits)rounded << 52);
  return whole * (cubic(POWER, x) + x4 * (cubic(POWER + 4, x) + x4 * cubic(POWER + 8, x)));
}

inline Lanes probability(Lanes z) {
  Lanes x = z < 0 ? -z : z, x4 = (x * x) * (x * x);
  Lanes tail = bell_curve(z) * (cubic(NUMERATOR, x) + x4 * cubic(NUMERATOR + 4, x)) /
               (cubic(DENOMINATOR, x) + x4 * cubic(DENOMINATOR + 4, x));
  return z > 0 ? 1 - tail : tail;
}

inline bool negligible(Lanes z) { return z[LANES - 1] < -NEGLIGIBLE_SD || z[0] > NEGLIGIBLE_SD; }

inline void cdf(double first, double step, int count, double* shares) {
  for (int i = 0; i < count; i += LANES) {
    Lanes z = first + counting_from(i) * step;
    Lanes below = negligible(z) ? Lanes{} + double(z[0] > 0) : probability(z);
    if (i + LANES <= count) std::memcpy(shares + i, &below, sizeof below);
    else for (int lane = 0; i + lane < count; lane++) shares[i + lane] = below[lane];
  }
}

// Sets the adjoints of `first` and `step` from those of the shares.
inline void cdf_reverse(double first, double step, int count, const double* d_shares, double* d_grid) {
  Lanes d_first = {}, d_step = {};
  for (int i = 0; i < count; i += LANES) {
    Lanes index = counting_from(i), z = first + index * step, pull = {};
    if (negligible(z)) continue;
    if (i + LANES <= count) std::memcpy(&pull, d_shares + i, sizeof pull);
    else for (int lane = 0; i + lane < count; lane++) pull[lane] = d_shares[i + lane];
    pull *= bell_curve(z);
    d_first += pull;
    d_step += pull * index;
  }
  d_grid[0] = d_grid[1] = 0;
  for (int lane = 0; lane < LANES; lane++) {
    d_grid[0] += d_first[lane] * (M_2_SQRTPI * M_SQRT1_2 / 2);
    d_grid[1] += d_step[lane] * (M_2_SQRTPI * M_SQRT1_2 / 2);
  }
}

}  // namespace vector_normal

#pragma once

// Polynomials for the SIMD kernels, on u from -0.5 to 0.5 unless stated. Their relative error is
// below 1e-11 for Hazen-Williams and below 1e-9 in the Darcy-Weisbach friction factor.

#include <array>

namespace headrace::detail {

/// Coefficients, from the constant term up.
using Polynomial = std::array<double, 12>;

struct FittedPower {
    double exponent = 0.0;
    Polynomial mantissa{};         ///< (1.5 + u)^exponent
    std::array<double, 9> exp2{};  ///< 2^u

    /// For processors that look up 16 doubles at once. The last two hexadecimal digits of a
    /// double's biased exponent each give a factor, and the first of its mantissa gives the middle
    /// c of an interval.
    using Table = std::array<double, 16>;
    Table by_sixteens{}, by_ones{}, by_interval{};
    Table inverse_middle{};            ///< 1 / c
    std::array<double, 6> near_one{};  ///< (1 + u)^exponent, for u from -1/32 to 1/32
};

struct FittedFunctions {
    Polynomial log{};  ///< ln(1.5 + u)
    FittedPower hazen_williams;
    FittedPower viscous;  ///< the Reynolds number's term in the formula of Swamee and Jain
};

[[nodiscard]] const FittedFunctions& fitted_functions();

}  // namespace headrace::detail

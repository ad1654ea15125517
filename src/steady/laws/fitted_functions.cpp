#include "steady/laws/fitted_functions.hpp"

#include <cmath>
#include <numbers>

#include "headrace/elements/pipe_laws.hpp"

namespace headrace::detail {
namespace {

/// Interpolates at the Chebyshev points, which is close to the best fit.
template <class Terms = Polynomial, class Function>
Terms fit(const Function& function, double reach = 0.5) {
    constexpr std::size_t size = std::tuple_size_v<Terms>;
    Terms nodes{};
    Terms terms{};
    for (std::size_t i = 0; i < size; ++i) {
        nodes.at(i) = reach * std::cos(std::numbers::pi * (static_cast<double>(i) + 0.5) / size);
        terms.at(i) = function(nodes.at(i));
    }
    // Newton's divided differences, then the products multiplied out.
    for (std::size_t order = 1; order < size; ++order) {
        for (std::size_t i = size - 1; i >= order; --i) {
            terms.at(i) = (terms.at(i) - terms.at(i - 1)) / (nodes.at(i) - nodes.at(i - order));
        }
    }
    for (std::size_t order = size - 1; order-- > 0;) {
        for (std::size_t i = order; i + 1 < size; ++i) {
            terms.at(i) -= nodes.at(order) * terms.at(i + 1);
        }
    }
    return terms;
}

FittedPower fit_power(double exponent) {
    FittedPower power{exponent, fit([=](double u) { return std::pow(1.5 + u, exponent); })};
    power.exp2 = fit<decltype(power.exp2)>([](double u) { return std::exp2(u); });
    for (std::size_t digit = 0; digit < power.by_ones.size(); ++digit) {
        const auto value = static_cast<double>(digit);
        // The tables cover the 256 exponents around the bias, which is 0x3FF.
        power.by_sixteens.at(digit) =
            std::exp2(exponent * (16.0 * value + (digit < 8 ? 1.0 : -255.0)));
        power.by_ones.at(digit) = std::exp2(exponent * value);
        const double middle = 1.0 + (value + 0.5) / 16.0;
        power.by_interval.at(digit) = std::pow(middle, exponent);
        power.inverse_middle.at(digit) = 1.0 / middle;
    }
    power.near_one = fit<decltype(power.near_one)>(
        [=](double u) { return std::pow(1.0 + u, exponent); }, 1.0 / 32.0);
    return power;
}

}  // namespace

const FittedFunctions& fitted_functions() {
    static const FittedFunctions fits{fit([](double u) { return std::log(1.5 + u); }),
                                      fit_power(hazen_williams_exponent - 1.0), fit_power(-0.9)};
    return fits;
}

}  // namespace headrace::detail

#pragma once

// The site of Rossi et al. (2021): first what the paper gives, then what is ASSUMED.

#include <array>
#include <string_view>

namespace rossi {

struct Month {
    std::string_view name;
    double days;
    std::array<double, 4> energy;  ///< MWh, by pump
    double wells;                  ///< m³/s
    double gravity_flow;           ///< m³/s, as the paper estimates it
};

/// Table 3.
inline constexpr std::array<Month, 5> months{
    {{"January", 31, {83.55, 6.00, 1.73, 2.51}, 0.00793, 0.03613},
     {"February", 28, {73.86, 5.31, 1.53, 2.22}, 0.007763, 0.03537},
     {"March", 31, {94.37, 6.79, 1.96, 2.83}, 0.02241, 0.02736},
     {"April", 30, {84.27, 6.06, 1.75, 2.53}, 0.01791, 0.02802},
     {"May", 31, {91.42, 6.57, 1.90, 2.75}, 0.01917, 0.02905}}};
inline constexpr std::array january_flows{0.03543, 0.00328, 0.00186, 0.00349};  ///< m³/s, by pump

inline constexpr double pump_efficiency = 0.65;
inline constexpr double source_head = 346.0;  ///< m
inline constexpr double tank_head = 57.0;     ///< m
inline constexpr double mean_flow = 0.0305;   ///< m³/s, measured
inline constexpr double loss_at_mean = 68.1;  ///< m
inline constexpr double rpm = 1000.0;
inline constexpr double saved_kwh =
    475'260.0;  ///< per year; the paper does not say whether measured or worked out

namespace assumed {

inline constexpr double turbine_efficiency = 0.83;  ///< at its best
inline constexpr double nominal_flow = 0.06;        ///< m³/s, of both jets at the mean useful head
inline constexpr double tank_diameter = 12.0;       ///< m
inline constexpr double tank_height = 4.0;          ///< m
inline constexpr double level_set_point = 3.0;      ///< m
/// Of the pumps' flow, by two hours.
inline constexpr std::array pumping{0.85, 0.85, 0.9, 1.0, 1.1, 1.1, 1.1, 1.05, 1.05, 1.1, 1.0, 0.9};

}  // namespace assumed
}  // namespace rossi

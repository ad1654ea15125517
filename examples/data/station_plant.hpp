#pragma once

// A SYNTHETIC plant for the station of Sinagra et al. (2023), who publish neither coefficients nor
// measurements. From the paper: the layout, 180 L/s at 42 m, the set point, the ranges of flow and
// inlet pressure, and the efficiency at low flow. Every curve here is assumed, and is on purpose of
// another form than the twin's.

#include <array>
#include <cmath>
#include <cstdint>
#include <headrace/core/curve.hpp>
#include <headrace/core/time.hpp>
#include <headrace/elements/turbine.hpp>
#include <memory>
#include <numbers>

namespace plant {

inline constexpr double station_elevation = 88.0;     ///< m
inline constexpr double trapani_head = 75.0;          ///< m
inline constexpr double casa_santa_elevation = 37.0;  ///< m

/// From 0 when new to 1. It fouls the valves, and makes the flap lose more when it is partly shut.
using Wear = std::shared_ptr<const double>;

/// An S-shaped flow coefficient.
struct Valve {
    double capacity;  ///< m³/s at 1 m, fully open
    Wear wear;

    [[nodiscard]] headrace::ValueAndSlope head_loss(double flow, double opening) const {
        const double share = opening * (0.15 + 0.85 * opening * (3.0 - 2.0 * opening));
        const double resistance =
            std::pow(capacity * (1.0 - 0.2 * *wear) * std::fmax(share, 1e-7), -2.0);
        return {(resistance * std::abs(flow) + 1e-6) * flow,
                2.0 * resistance * std::abs(flow) + 1e-6};
    }
};

/// The paper's optimum at low flow is 8.66 kW at this flow and head, an efficiency of 0.40. That is
/// an INPUT here: the plant's no-load loss is the one that gives it.
inline constexpr double low_flow_efficiency = 0.40;
inline constexpr headrace::TurbinePoint low_flow_optimum{0.083, 80.56 - 53.89};

/// A centrifugal head, and losses in the speed of the jet. The runner's efficiency peaks at one
/// such speed, and falls away as the flap shuts. At its fixed speed, the set also loses a fixed
/// power.
struct Turbine {
    Wear wear;
    double no_load_loss = 0.0;  ///< W

    /// When new, it has this efficiency at the paper's low-flow optimum.
    [[nodiscard]] static Turbine with_efficiency(double efficiency, Wear wear) {
        headrace::TurbinePoint point = low_flow_optimum;
        double shut = 0.3;
        double open = 1.0;
        while (open - shut > 1e-9) {
            point.setting = 0.5 * (shut + open);
            (head_loss(point.flow, point.setting).value > point.head ? shut : open) = point.setting;
        }
        const Turbine lossless{std::make_shared<double>(0.0)};
        return {std::move(wear), lossless.power(point) - efficiency * point.hydraulic_power()};
    }

    [[nodiscard]] static double jet_per_flow(double flap) {
        return 1.0 / (0.18 * flap * (1.25 - 0.25 * flap));
    }

    [[nodiscard]] static headrace::ValueAndSlope head_loss(double flow, double flap) {
        const double per_flow = jet_per_flow(flap);
        const double jet = per_flow * flow;
        const double spin = std::tanh(flow / 0.03);
        return {6.0 * spin + (5.0 + 31.0 * std::abs(jet)) * jet,
                200.0 * (1.0 - spin * spin) + (5.0 + 62.0 * std::abs(jet)) * per_flow};
    }

    [[nodiscard]] double power(headrace::TurbinePoint point) const {
        const double jet = jet_per_flow(point.setting) * point.flow;
        const double open = (point.setting - 0.2) / (0.25 + 0.25 * *wear);
        const double runner = 0.78 * (1.0 - std::exp(-open * open)) *
                              std::fmax(1.0 - 0.4 * (jet - 1.0) * (jet - 1.0), 0.0);
        return std::fmax(runner * point.hydraulic_power() - no_load_loss, 0.0);
    }
};

/// What the station faces, and is asked for.
struct Conditions {
    double inlet_pressure;       ///< m
    double casa_santa_pressure;  ///< m
    double users;                ///< m³/s, taken between the turbine and the valves
    double casa_santa_flow;      ///< m³/s
    double trapani_flow;         ///< m³/s
    double set_point;            ///< m
};

/// The paper's scenario.
inline constexpr Conditions low_flow{80.56, 38.5, 0.020, 0.063, 0.0, 38.75};

/// A daily cycle of demand, slow swings whose phases follow the seed, and a schedule for Trapani.
[[nodiscard]] inline Conditions ordinary(headrace::Seconds time, std::uint64_t seed) {
    const double days = time.count() / 86400.0;
    const auto swing = [&](double period, double mixer) {
        return std::sin(2.0 * std::numbers::pi *
                        (days / period + mixer * static_cast<double>(seed % 10007)));
    };
    const double users = 0.038 - 0.012 * std::cos(2.0 * std::numbers::pi * (days - 0.12)) +
                         0.003 * swing(3.7, 0.618) + 0.001 * swing(0.21, 0.414);
    const double casa_santa =
        users >= 0.048 ? 0.07627 : 0.08627;  // the operator's rule, as in the paper
    constexpr std::array<double, 5> trapani{0.0, 0.025, 0.015, 0.046, 0.03};
    const double trapani_flow =
        trapani.at((static_cast<std::size_t>(days / 0.75) + seed) % trapani.size());
    const double inlet = 73.0 - 180.0 * (users + trapani_flow - 0.024) + 3.0 * swing(1.9, 0.732) +
                         0.5 * swing(0.13, 0.236);
    return {inlet, 38.5 + swing(0.9, 0.162), users, casa_santa, trapani_flow, 25.5};
}

}  // namespace plant

#pragma once

// The town of the pressure-control study: its network, its pulses, and one run of it.

#include <headrace/demand/pulse_demand.hpp>
#include <optional>
#include <string>
#include <vector>

#include "page.hpp"

namespace creaco {

using headrace::Seconds;

inline constexpr double set_point = 25.0;  ///< m
inline constexpr Seconds slow_step{180.0};
inline constexpr std::size_t month_days = 30;

/// The first two are ASSUMED, as is the daily pattern in `pressure_control/town.inp`: the paper
/// gives them only as a figure, which was not available.
struct Inputs {
    double source_head = 40.0;  ///< m, all day
    double peak_factor = 1.4;   ///< of the demand from 8 to 9 a.m.
    double unsteady_coefficient = 0.007;
    /// In place of that, from 0.005 in the widest pipes to 0.009 in the narrowest: the paper's
    /// range.
    bool has_coefficient_per_pipe = false;
};

/// Thirty days of pulses, with each junction's days sorted so that all are busy together.
struct Month {
    explicit Month(std::uint64_t pulse_seed);

    /// Of the chosen day, with the time counted from the midnight before the last.
    [[nodiscard]] headrace::PulseDemand two_days() const;

    std::uint64_t seed;
    headrace::Network network;  ///< whose time starts at midnight
    std::vector<std::vector<std::size_t>> order;
    std::vector<double> independent_volumes, volumes;  ///< m³ by day, before and after sorting
    std::size_t chosen_day = 0;                        ///< the nearest to the mean
};

struct Case {
    std::string name;
    bool is_unsteady = true;
    std::optional<Seconds> pulse_step{};    ///< none: mean demands
    std::optional<Seconds> control_step{};  ///< none: there is no valve
    std::size_t peak_hours = 0;             ///< 0: the month's chosen day
    Inputs inputs{};
    bool is_shown = false;
};

struct Outcome {
    std::vector<double> errors{},
        travels{};                        ///< by hour: the mean error (m), and the valve's travel
    double lowest = 0.0, highest = 0.0;   ///< m
    double supplied = 0.0, leaked = 0.0;  ///< m³
};

/// Writes the day, or the first peak hour, to `NAME.csv` in the page's folder.
[[nodiscard]] Outcome simulate(const Case& what, const Month& month, study::Page& page);

}  // namespace creaco

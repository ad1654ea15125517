#pragma once

// The simulated station of the digital-twin study: its network, its meters, and its two logics.

#include <functional>
#include <headrace/control/pid.hpp>
#include <headrace/twin/station_calibrator.hpp>
#include <headrace/twin/twin_control.hpp>

#include "../data/station_plant.hpp"

namespace station {

using namespace headrace;  // NOLINT(google-build-using-namespace)

// The plant's network and the twin's both begin with these.
inline constexpr NodeId inlet{0}, outlet{1}, trapani{2}, casa_santa{3};
inline constexpr LinkId bypass{0}, trapani_valve{1}, casa_santa_valve{2}, turbine{3};
inline constexpr LinkId users_meter{4};  ///< only in the plant

inline constexpr double pressure_noise = 0.05;  ///< m
inline constexpr double flow_noise = 3e-5;      ///< m³/s
/// Within these of its targets, neither logic has to act.
inline constexpr double pressure_band = 0.5;  ///< m
[[nodiscard]] inline double flow_band(double target) { return std::max(0.01 * target, 1.5e-4); }

using Operation = std::function<plant::Conditions(Seconds)>;

[[nodiscard]] Network plant_network(const Operation& scenario, Seconds duration,
                                    const plant::Wear& wear);

/// What one step adds to a setting, per unit of error.
struct PidTuning {
    double trapani = 4.0;       ///< per m³/s
    double casa_santa = 2.0;    ///< per m³/s
    double pressure = 0.004;    ///< per m
    double proportional = 0.1;  ///< each loop's proportional gain, over that figure

    auto operator<=>(const PidTuning&) const = default;
};

/// The station's present logic: a PID on each delivery valve, and a split-range PID on the flap and
/// then the bypass.
class PidLogic {
public:
    PidLogic(Operation scenario, const PidTuning& tuning, Seconds step, std::uint64_t seed);
    void control(ControlContext& context);
    [[nodiscard]] std::size_t moves() const;

private:
    Operation scenario_;
    Pid trapani_, casa_santa_, pressure_;
    Actuator shut_off_;
};

/// The twin's network without its laws.
[[nodiscard]] Model twin_model();
/// Its five formulas, at their first guesses, for records with the `logged_columns`.
[[nodiscard]] StationOptions twin_formulas();
[[nodiscard]] inline std::vector<std::string> logged_columns() {
    return {"time_s",      "pu_m",    "pd_m", "pa_m", "bypass_m3s", "trapani_m3s", "casa_santa_m3s",
            "turbine_m3s", "power_w", "o1",   "o2",   "o3",         "o4"};
}

/// As in TwinOptions. The dead band is the paper's.
struct TwinTuning {
    double dead_band = 0.01;
    double feedback = 0.3;
};

[[nodiscard]] Twin twin_for(const StationCalibrator& calibrator,
                            const plant::Conditions& conditions, TwinTuning tuning = {});

/// The twin, which knows the plant only through its meters and the calibrator.
class TwinLogic {
public:
    TwinLogic(Operation scenario, const StationCalibrator& calibrator, TwinTuning tuning,
              Seconds step, std::uint64_t seed);
    void control(ControlContext& context);
    [[nodiscard]] Twin& twin() { return control_.twin(); }
    [[nodiscard]] std::size_t moves() const;

private:
    Operation scenario_;
    TwinControl control_;
};

}  // namespace station

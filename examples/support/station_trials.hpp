#pragma once

// Runs of the simulated station under either logic, and the tuning of both.

#include <string>

#include "page.hpp"
#include "station.hpp"

namespace station {

inline constexpr Seconds ten_days{864000.0};
/// Both logics start from the same arbitrary setting, and are judged after this many steps.
inline constexpr double settling_steps = 60.0;

struct Trial {
    Operation scenario;
    Seconds length = ten_days;
    Seconds control_step{10.0};
    Seconds wears_out = Seconds::max();  ///< when the plant's wear reaches 1
    double low_flow_efficiency = plant::low_flow_efficiency;
    std::uint64_t seed = 0;
    study::Path series{};         ///< empty: none is written
    study::Page* page = nullptr;  ///< that is to show the run
};

/// By the plant's true values. A violation is a flow more than 2 % off, or a pressure more than 1 m
/// short.
struct Figures {
    double kwh = 0.0;
    std::size_t moves = 0;
    double mean_flow_error = 0.0;  ///< relative, of the worse of the two flows
    double flow_violation_share = 0.0;
    double pressure_violation_share = 0.0;
    double outlet_pressure = 0.0;  ///< m, mean
    double bypass_share = 0.0;
    std::vector<Record> records{};  ///< as a logger would have them, every 25 minutes

    [[nodiscard]] double violations() const {
        return flow_violation_share + pressure_violation_share;
    }
};

[[nodiscard]] Figures run_pid(const Trial& trial, const PidTuning& tuning);
/// With a schedule, it recalibrates on the records of the run.
[[nodiscard]] Figures run_twin(const Trial& trial, const StationCalibrator& calibrator,
                               TwinTuning tuning, std::optional<CalibratorOptions> schedule = {});

struct TunedPid {
    PidTuning tuning{};
    Figures figures{};
    Figures untuned{};  ///< with the default tuning
    std::size_t runs = 0;
};

/// The tuning with the fewest moves, among those that violate the targets no more than the default
/// does. It tries the default times 1 to 4, and then changes one figure at a time while that helps.
[[nodiscard]] TunedPid tune_pid(const Trial& trial);

/// Of dead bands of 1, 2 and 4 % and feedbacks of 0.1 and 0.3, the pair with the fewest moves among
/// those that violate the targets no more than the rival does, and yield 99.9 % of its energy.
[[nodiscard]] TwinTuning tune_twin(const Trial& trial, const StationCalibrator& calibrator,
                                   const Figures& rival);

}  // namespace station

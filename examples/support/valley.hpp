#pragma once

// The valley of the steep-main study: its network, its controls, and what is recorded of a run.

#include <array>
#include <vector>

#include "../data/fellini_valley.hpp"
#include "page.hpp"

namespace valley {

/// What a run may change.
struct Variation {
    std::string name{};
    std::array<double, 3> bands = fellini::scenarios[1];  ///< m, of S1, S2 and S4
    std::size_t days = 365;                               ///< after which the inputs repeat
    double swing = 1.0;                                   ///< multiplies the hourly swing of demand
    double tank_hours = fellini::assumed::town_tank_hours;
    double lower_demand = 1.0;  ///< multiplies the lower valley's demand
    bool replaces_springs = true;
    bool minds_feeder = true;  ///< whether the dispatcher knows of T3's capacity and S4's level
    bool has_turbid_days =
        false;  ///< two in thirty, when no spring of the lower valley can be used
};

struct TankOutcome {
    std::size_t events = 0;                          ///< times that it became full or empty
    double lowest = 0.0, mean = 0.0, highest = 0.0;  ///< m
    std::vector<double> hourly{};                    ///< m
};

/// In m³.
struct Origins {
    double main = 0.0, springs = 0.0, wells = 0.0;

    [[nodiscard]] double total() const { return main + springs + wells; }
};

struct Day {
    double generated = 0.0, pumping_saved = 0.0;  ///< MWh
    double released = 0.0;                        ///< m³/s, by the plant
    std::array<double, 3> turbined{};             ///< m³/s
};

struct Outcome {
    std::array<TankOutcome, 4> tanks{};
    std::size_t town_events = 0;
    double least_town_fill = 1.0;                        ///< of any town's tank
    double least_reserve = 0.0, mean_reserve = 0.0;      ///< m³, in S1 to S4
    double spilled = 0.0;                                ///< m³
    std::array<std::vector<double>, 3> turbine_moves{};  ///< m³/s, the size of each
    std::vector<std::size_t> valve_moves{};              ///< by town, as are the next two
    std::vector<Origins> origins{};
    std::vector<Origins> origins_without_main{};  ///< springs first, and wells as far as they go
    std::vector<Day> days{};
    double peak_factor = 0.0;  ///< of the whole valley's demand, on the second day
    double production_cost = 0.0;
    std::size_t steps = 0;
    double balance_error = 0.0;

    [[nodiscard]] std::size_t events() const;
    [[nodiscard]] double per_day(double total) const {
        return total / static_cast<double>(days.size());
    }
    [[nodiscard]] double turbine_moves_per_day(std::size_t turbine) const {
        return per_day(static_cast<double>(turbine_moves.at(turbine).size()));
    }
    [[nodiscard]] double valve_moves_per_day() const;
    /// Per day.
    [[nodiscard]] double mean(double Day::* figure) const;
};

[[nodiscard]] Origins sum_of(const std::vector<Origins>& towns);

/// With a page, it is the run that the page shows, and writes `series.csv`.
[[nodiscard]] Outcome simulate(const Variation& variation, study::Page* page = nullptr);

}  // namespace valley

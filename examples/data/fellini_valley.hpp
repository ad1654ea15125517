#pragma once

// The alpine main of Fellini et al. (2018): first what the paper gives, then what is ASSUMED.

#include <array>
#include <string_view>

namespace fellini {

inline constexpr double diameter = 0.7;                          ///< m
inline constexpr double roughness = 1e-4;                        ///< m
inline constexpr double nominal_flow = 0.5;                      ///< m³/s, of each turbine
inline constexpr std::array turbine_heads{255.0, 265.0, 130.0};  ///< m, hydrostatic
inline constexpr std::array turbine_jets{4, 4, 1};
inline constexpr std::array upper_thresholds{1264.5, 1009.6, 741.0, 609.7};  ///< m above the sea
inline constexpr double main_store_band = 2.0;                               ///< m, of S3

/// "Technical issues" keep this town's wells running.
inline constexpr std::string_view town_that_keeps_its_wells = "N";

/// Table 2: the bands (m) of S1, S2 and S4. The second is the one adopted.
inline constexpr std::array<std::array<double, 3>, 9> scenarios{{{0.6, 0.6, 0.6},
                                                                 {1.2, 1.2, 1.2},
                                                                 {2.4, 2.4, 2.4},
                                                                 {0.6, 1.2, 1.2},
                                                                 {2.4, 1.2, 1.2},
                                                                 {1.2, 0.6, 1.2},
                                                                 {1.2, 2.4, 1.2},
                                                                 {1.2, 1.2, 0.6},
                                                                 {1.2, 1.2, 2.4}}};

namespace assumed {

struct TankSize {
    double area;         ///< m²
    double height;       ///< m
    double upper_level;  ///< m, of the upper threshold
};

/// The paper gives S2's area and height and S1's height. The rest follow its mean reserve of 14,830
/// m³, with 80 % in S3 and a ninth of that in S4.
inline constexpr std::array<TankSize, 4> tanks{
    {{380.0, 5.1, 4.3}, {80.0, 4.0, 3.2}, {2950.0, 6.0, 5.0}, {380.0, 5.0, 4.1}}};

/// m³/s from the plant, by month. The paper gives the range, and 0.5 for January, March and April.
inline constexpr std::array supply{0.50, 0.50, 0.50, 0.50, 0.30, 0.25,
                                   0.30, 0.35, 0.25, 0.25, 0.30, 0.40};
/// Of the upper valley's draw; the paper gives five times the usual in the tourist seasons.
inline constexpr std::array tourism{5.0, 5.0, 1.0, 1.0, 1.0, 1.0, 2.0, 3.0, 1.0, 1.0, 1.0, 4.0};
/// Of the lower valley's demand.
inline constexpr std::array seasons{0.98, 0.98, 0.98, 1.0,  1.0,  1.04,
                                    1.06, 1.04, 1.0,  0.98, 0.98, 0.98};
/// Of every town's demand, by hour.
inline constexpr std::array hours{0.6, 0.5, 0.5, 0.5, 0.5, 0.6, 0.8, 1.3, 1.5, 1.3, 1.2, 1.2,
                                  1.2, 1.2, 1.1, 1.1, 1.1, 1.2, 1.3, 1.5, 1.3, 1.1, 0.7, 0.7};

/// A town's tank holds this many hours of its busiest month's demand.
inline constexpr double town_tank_hours = 12.0;
inline constexpr double town_tank_height = 4.0;   ///< m
inline constexpr std::array town_band{1.6, 3.2};  ///< m
inline constexpr double town_flow_step = 0.05;    ///< of the town's usual demand

struct Town {
    std::string_view name;
    int section;           ///< the tank above it, from 0
    double length;         ///< km of main from the town or tank before it
    double demand;         ///< L/s; in the upper valley, only what its springs leave to the main
    double springs = 0.0;  ///< L/s
    double wells = 0.0;    ///< L/s
};

inline constexpr std::array<Town, 20> towns{
    {{"A", 0, 2.0, 4.0, 8.0},         {"B", 0, 2.5, 3.0, 6.0},
     {"C", 0, 2.5, 3.0, 6.0},         {"D", 0, 2.5, 2.0, 4.0},
     {"E", 1, 4.0, 3.0, 6.0},         {"F", 1, 5.5, 2.0, 4.0},
     {"G", 3, 3.0, 14.0, 8.0, 5.0},   {"H", 3, 3.0, 20.0, 10.0, 9.0},
     {"I", 3, 3.0, 16.0, 8.0, 7.0},   {"L", 3, 3.0, 26.0, 10.0, 15.0},
     {"M", 3, 3.0, 18.0, 8.0, 9.0},   {"N", 3, 3.0, 32.0, 12.0, 19.0},
     {"O", 3, 4.0, 22.0, 10.0, 11.0}, {"P", 3, 4.0, 28.0, 10.0, 17.0},
     {"Q", 3, 4.0, 36.0, 12.0, 23.0}, {"R", 3, 4.0, 24.0, 10.0, 13.0},
     {"S", 3, 4.0, 30.0, 12.0, 17.0}, {"T", 3, 4.0, 20.0, 8.0, 11.0},
     {"U", 3, 4.0, 24.0, 10.0, 13.0}, {"V", 3, 4.0, 260.0, 50.0, 200.0}}};

/// km from the last town or tank to each turbine. With the towns', 80 km.
inline constexpr std::array last_lengths{2.5, 2.5, 6.0};
inline constexpr double lower_valley_elevation = 400.0;  ///< m
inline constexpr double largest_well = 25.0;             ///< L/s; a larger field is several wells
inline constexpr double turbine_efficiency = 0.85;

struct UnitCost {
    double money;   ///< € per m³
    double energy;  ///< kWh per m³
};

inline constexpr UnitCost plant{0.03, 0.0};
inline constexpr UnitCost spring{0.04, 0.0};
inline constexpr UnitCost well{0.12, 0.36};

}  // namespace assumed
}  // namespace fellini

#pragma once

// The units that the names of a logger's columns end in.

#include <array>
#include <string>
#include <string_view>

#include "io/logger/cells.hpp"

namespace headrace::cli {

struct Unit {
    std::string_view name;  ///< in lower case, with _ for a slash
    double scale = 1.0;
    bool is_total = false;  ///< over the row's period, and not a rate
};

inline constexpr auto flow_units = std::to_array<Unit>({{"m3_s"},
                                                        {"m3s"},
                                                        {"cms"},
                                                        {"l_s", 1e-3},
                                                        {"lps", 1e-3},
                                                        {"l_min", 1e-3 / 60.0},
                                                        {"lpm", 1e-3 / 60.0},
                                                        {"m3_h", 1.0 / 3600.0},
                                                        {"m3h", 1.0 / 3600.0},
                                                        {"cmh", 1.0 / 3600.0},
                                                        {"m3_d", 1.0 / 86400.0},
                                                        {"m3_day", 1.0 / 86400.0},
                                                        {"cmd", 1.0 / 86400.0},
                                                        {"ml_d", 1e3 / 86400.0},
                                                        {"mld", 1e3 / 86400.0},
                                                        {"gpm", 0.003785411784 / 60.0},
                                                        {"mgd", 3785.411784 / 86400.0},
                                                        {"cfs", 0.028316846592},
                                                        {"m3", 1.0, true}});
inline constexpr auto energy_units = std::to_array<Unit>({{"kwh", 1.0, true}, {"mwh", 1e3, true}});
inline constexpr auto head_units = std::to_array<Unit>({{"m"},
                                                        {"ft", 0.3048},
                                                        {"bar", 1e5 / 9810.0},
                                                        {"kpa", 1e3 / 9810.0},
                                                        {"psi", 6894.757 / 9810.0}});

/// "Flow (m³/h)" becomes "_flow_m3_h".
inline std::string as_words(std::string_view name) {
    std::string text = detail::logger::ascii_lower(name);
    for (std::size_t place = 0; (place = text.find("³")) != std::string::npos;) {
        text.erase(place, 1)[place] = '3';  // of two bytes
    }
    std::erase(text, '^');
    std::string words(1, '_');
    for (const char letter : text) {
        if (std::string_view{" _/()[],"}.find(letter) == std::string_view::npos) {
            words += letter;
        } else if (words.back() != '_') {
            words += '_';
        }
    }
    return words.substr(0, words.find_last_not_of('_') + 1);
}

}  // namespace headrace::cli

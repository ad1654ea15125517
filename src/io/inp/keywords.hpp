#pragma once

// The format's words, for both the reader and the writer. Each table is in the order of its enum.

#include <algorithm>
#include <array>
#include <string_view>

#include "core/words.hpp"

namespace headrace::detail::inp {

/// As in EPANET, a token stands for a keyword if it begins with the keyword's first letters.
struct Keyword {
    // NOLINTNEXTLINE(google-explicit-constructor)
    constexpr Keyword(const char* spelling, std::size_t needed = std::string_view::npos)
        : word(spelling), stem(word.substr(0, needed)) {}

    [[nodiscard]] constexpr bool matches(std::string_view token) const {
        return begins_with(token, stem);
    }

    /// Whether the token is the word or a shortening of it, rather than another word with its stem.
    [[nodiscard]] constexpr bool is_spelled_by(std::string_view token) const {
        return matches(token) && token.size() <= word.size() &&
               begins_with(token, word.substr(0, token.size()));
    }

    std::string_view word;
    std::string_view stem;
};

template <std::size_t Size>
using Keywords = std::array<Keyword, Size>;

inline constexpr Keywords<11> flow_unit_words{"CFS", "GPM", "MGD", "IMGD", "AFD", "LPS",
                                              "LPM", "MLD", "CMH", "CMD",  "CMS"};
inline constexpr Keywords<5> pressure_unit_words{{"PSI", "KPA", {"METERS", 3}, "BAR", "FEET"}};
inline constexpr Keywords<3> head_loss_words{"H-W", "D-W", "C-M"};
inline constexpr Keywords<7> valve_words{"PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV"};
/// For both LinkMode and LinkStatus.
inline constexpr Keywords<3> status_words{{{"CLOSED", 5}, "OPEN", "ACTIVE"}};
inline constexpr Keywords<6> curve_words{"GENERIC", "PUMP", "EFFIC", "VOLUME", "HEADLOSS", "VALVE"};
// Up to EPANET 2.1, four letters were enough for most of these.
inline constexpr Keywords<6> node_quantity_words{
    {{"DEMAND", 4}, "HEAD", "LEVEL", {"PRESSURE", 4}, {"FILLTIME", 4}, {"DRAINTIME", 4}}};
inline constexpr Keywords<3> link_quantity_words{{"FLOW", {"SETTING", 4}, "STATUS"}};
inline constexpr Keywords<3> system_quantity_words{{{"DEMAND", 4}, "TIME", "CLOCKTIME"}};
inline constexpr Keywords<6> relation_words{"=", "<>", "<", "<=", ">", ">="};
inline constexpr Keywords<4> source_words{"CONCEN", "MASS", "SETPOINT", "FLOWPACED"};
inline constexpr Keywords<4> mixing_words{"MIXED", "2COMP", "FIFO", "LIFO"};
inline constexpr Keywords<2> yes_no_words{"NO", "YES"};

template <std::size_t Size, class Enum>
[[nodiscard]] constexpr std::string_view word_for(const Keywords<Size>& words, Enum value) {
    return words.at(static_cast<std::size_t>(value)).word;
}

inline constexpr std::string_view metric_power_note =
    "the power is in kW; EPANET 2.3.5 converts it twice and gives the pump 34 % more";

/// What EPANET can read.
inline constexpr std::size_t epanet_id_length = 31;
inline constexpr std::size_t epanet_line_length = 1022;
inline constexpr std::size_t epanet_tokens = 40;

}  // namespace headrace::detail::inp

#pragma once

// Numbers and times as they are typed in arguments.

#include <optional>
#include <string_view>
#include <vector>

#include "headrace/core/time.hpp"

namespace headrace::cli {

inline constexpr const char* time_forms =
    "a number, a number with a unit such as 15min, 24h or 1h30min, or h:mm[:ss]";

/// Finite and decimal: 010 is ten, and 0x10 is nothing.
[[nodiscard]] std::optional<double> parse_decimal(std::string_view text);

/// The numbers between the colons of a flag's value. Throws an InputError that shows the form.
[[nodiscard]] std::vector<double> figures_of(std::string_view text, std::size_t least,
                                             std::size_t most, std::string_view form);

/// Whether it spells NaN or infinity.
[[nodiscard]] bool is_not_finite(std::string_view text);

/// One of the `time_forms`. A number alone is in `plain_unit`.
[[nodiscard]] std::optional<Seconds> parse_time(std::string_view text,
                                                Seconds plain_unit = Seconds{1.0});

}  // namespace headrace::cli

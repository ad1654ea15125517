#include "cli/numbers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <string>

#include "headrace/core/diagnostics.hpp"
#include "io/inp/row.hpp"

namespace headrace::cli {
namespace {

using detail::inp::trimmed;

std::optional<double> seconds_per(std::string_view unit) {
    struct Unit {
        std::string_view spellings;
        double seconds;
    };
    constexpr std::array<Unit, 6> units{{{" MS MSEC ", 1e-3},
                                         {" S SEC SECS SECOND SECONDS ", 1.0},
                                         {" M MIN MINS MINUTE MINUTES ", 60.0},
                                         {" H HR HRS HOUR HOURS ", 3600.0},
                                         {" D DAY DAYS ", 86400.0},
                                         {" W WEEK WEEKS ", 604800.0}}};
    std::string word = fmt::format(" {} ", unit);
    std::ranges::transform(word, word.begin(), detail::to_upper);
    const auto* found = std::ranges::find_if(units, [&](const Unit& known) {
        return known.spellings.find(word) != std::string_view::npos;
    });
    return found == units.end() ? std::nullopt : std::optional{found->seconds};
}

std::optional<Seconds> parse_clock_form(std::string_view text) {
    Seconds sum{};
    for (const double unit : {3600.0, 60.0, 1.0}) {
        const std::size_t colon = text.find(':');
        const auto part = parse_decimal(text.substr(0, colon));
        if (!part || text.find_first_of("+-") != std::string_view::npos ||
            (unit < 3600.0 && *part >= 60.0)) {
            return std::nullopt;
        }
        sum += Seconds{*part * unit};
        if (colon == std::string_view::npos) {
            return sum;
        }
        text.remove_prefix(colon + 1);
    }
    return std::nullopt;
}

/// Each unit must be smaller than the one before.
std::optional<Seconds> parse_with_units(std::string_view text) {
    constexpr std::string_view digits = "0123456789.";
    std::optional<Seconds> sum;
    for (double last_unit = 1e9; !text.empty();) {
        const std::size_t unit_start = std::min(text.find_first_not_of(digits), text.size());
        const std::size_t unit_end = std::min(text.find_first_of(digits, unit_start), text.size());
        const auto count = parse_decimal(text.substr(0, unit_start));
        const auto unit = seconds_per(trimmed(text.substr(unit_start, unit_end - unit_start)));
        if (!count || !unit || *unit >= last_unit) {
            return std::nullopt;
        }
        sum = sum.value_or(Seconds{}) + Seconds{*count * *unit};
        last_unit = *unit;
        text.remove_prefix(unit_end);
    }
    return sum;
}

}  // namespace

std::optional<double> parse_decimal(std::string_view text) {
    return detail::inp::parse_number(trimmed(text));
}

bool is_not_finite(std::string_view text) {
    text.remove_prefix(text.starts_with('+') || text.starts_with('-') ? 1 : 0);
    return detail::begins_with(text, "NAN") || detail::begins_with(text, "INF");
}

std::optional<Seconds> parse_time(std::string_view text, Seconds plain_unit) {
    if (const auto count = parse_decimal(text)) {
        return *count * plain_unit;
    }
    return text.find(':') != std::string_view::npos ? parse_clock_form(text)
                                                    : parse_with_units(trimmed(text));
}

std::vector<double> figures_of(std::string_view text, std::size_t least, std::size_t most,
                               std::string_view form) {
    std::vector<double> figures;
    bool is_readable = true;
    for (std::size_t start = 0; start <= text.size();) {
        const std::size_t end = std::min(text.find(':', start), text.size());
        const auto figure = parse_decimal(text.substr(start, end - start));
        is_readable = is_readable && figure;
        figures.push_back(figure.value_or(0.0));
        start = end + 1;
    }
    if (!is_readable || figures.size() < least || figures.size() > most) {
        throw InputError(Problem::syntax, fmt::format("'{}' is not {}", text, form));
    }
    return figures;
}

}  // namespace headrace::cli

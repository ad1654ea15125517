#include "io/logger/stamps.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "io/logger/cells.hpp"

namespace headrace::detail::logger {
namespace {

constexpr bool is_letter(char letter) {
    return (letter >= 'a' && letter <= 'z') || static_cast<unsigned char>(letter) >= 0x80;
}

/// Reads lower-case text from the left.
class Cursor {
public:
    explicit Cursor(std::string_view text) : rest_(text) {}

    [[nodiscard]] std::string_view rest() const { return rest_; }

    bool take(std::string_view word) {
        const bool found = rest_.starts_with(word);
        rest_.remove_prefix(found ? word.size() : 0);
        return found;
    }

    /// The first of these that comes next, unless more letters follow it.
    bool take_word(std::initializer_list<std::string_view> words) {
        return std::ranges::any_of(words, [&](std::string_view word) {
            return (rest_.size() <= word.size() || !is_letter(rest_[word.size()])) && take(word);
        });
    }

    void skip(std::string_view letters) {
        rest_.remove_prefix(std::min(rest_.find_first_not_of(letters), rest_.size()));
    }

    [[nodiscard]] std::ptrdiff_t digits_ahead() const {
        return std::ranges::find_if_not(rest_, is_digit) - rest_.begin();
    }

    Date::Field number(int most_digits) {
        Date::Field found;
        for (; found.digits < most_digits && !rest_.empty() && is_digit(rest_.front());
             ++found.digits) {
            found.value = 10 * found.value + (rest_.front() - '0');
            rest_.remove_prefix(1);
        }
        return found;
    }

    /// From 1, of the only entry with a name that the next word abbreviates; 0, with nothing read,
    /// if there is none. Each name in an entry follows a space.
    template <std::size_t Count>
    int name(const std::array<std::string_view, Count>& names) {
        const std::string_view word{rest_.begin(), std::ranges::find_if_not(rest_, is_letter)};
        if (word.size() < 3) {
            return 0;
        }
        const auto fits = [start = std::string(1, ' ').append(word)](std::string_view entry) {
            return entry.find(start) != std::string_view::npos;
        };
        if (std::ranges::count_if(names, fits) != 1) {
            return 0;
        }
        rest_.remove_prefix(word.size());
        return static_cast<int>(std::ranges::find_if(names, fits) - names.begin()) + 1;
    }

private:
    std::string_view rest_;
};

/// In English, German, French and Spanish.
constexpr std::array<std::string_view, 12> month_names{" january januar janvier enero",
                                                       " february februar février febrero",
                                                       " march märz mrz mars marzo",
                                                       " april avril abril",
                                                       " may mai mayo",
                                                       " june juni juin junio",
                                                       " july juli juillet julio",
                                                       " august août agosto",
                                                       " september septembre septiembre",
                                                       " october oktober octobre octubre",
                                                       " november novembre noviembre",
                                                       " december dezember décembre diciembre"};
constexpr std::array<std::string_view, 7> weekday_names{
    " monday", " tuesday", " wednesday", " thursday", " friday", " saturday", " sunday"};

std::optional<Date> take_date(Cursor& cursor) {
    cursor.name(weekday_names);
    cursor.skip(", ");
    if (const auto digits = cursor.digits_ahead(); digits == 8 || digits == 12 || digits == 14) {
        return Date{{cursor.number(4), cursor.number(2), cursor.number(2)}};
    }
    Date date;
    for (std::size_t index = 0; index < 3; ++index) {
        if (index > 0) {
            date.dotted = date.dotted || cursor.rest().starts_with('.');
            cursor.skip("-/.,_ ");
        }
        Date::Field& field = date.fields.at(index);
        field.value = index < 2 ? cursor.name(month_names) : 0;
        if (field.value == 0) {
            field = cursor.number(4);
            if (field.digits == 0 || cursor.digits_ahead() > 0) {
                return std::nullopt;
            }
            cursor.take_word({"st", "nd", "rd", "th", "年", "月", "日"});
        }
    }
    // A colon after the third number makes it an hour, as in "May 13 10:00".
    const bool hour = cursor.rest().starts_with(':') && date.fields[2].digits < 4 &&
                      date.fields[0].digits < 4 && std::ranges::count(cursor.rest(), ':') < 3;
    return hour ? std::nullopt : std::optional{date};
}

/// The first day of a month that stands alone, as on a bill: 2018-01, 01/2018 or January 2018. A
/// point between the two would make a number.
std::optional<Date> month_at(Cursor cursor) {
    const auto take_field = [&] {
        const int month = cursor.name(month_names);
        return month > 0 ? Date::Field{month} : cursor.number(4);
    };
    Date::Field year = take_field();
    if (!cursor.take("-") && !cursor.take("/") && !(year.digits == 0 && cursor.take(" "))) {
        return std::nullopt;
    }
    Date::Field month = take_field();
    if (month.digits == 4) {
        std::swap(year, month);
    }
    const bool fits = cursor.rest().empty() && year.digits == 4 && year.value >= 1900 &&
                      year.value < 2200 && month.digits <= 2 && month.value >= 1 &&
                      month.value <= 12;
    return fits ? std::optional{Date{{year, {month.value, 2}, {1, 2}}}} : std::nullopt;
}

/// The hours to add to those of a 12-hour clock.
std::optional<int> take_meridiem(Cursor& cursor) {
    if (cursor.take_word({"am", "a.m.", "a.m", "a. m."})) {
        return 0;
    }
    return cursor.take_word({"pm", "p.m.", "p.m", "p. m."}) ? std::optional{12} : std::nullopt;
}

std::optional<Zone> zone_at(Cursor cursor) {
    cursor.skip(" (");
    const bool universal = cursor.take_word({"z", "utc", "ut"});
    std::string_view name = cursor.rest();
    name = name.substr(0, name.find_last_not_of(')') + 1);
    if (name.empty()) {
        return universal ? Zone{Seconds{}} : Zone{};
    }
    cursor.take_word({"gmt"});
    cursor.skip(" ");
    const bool behind = cursor.take("-");
    if (!behind && !cursor.take("+")) {
        const bool spelt_out = name.ends_with(" time") && is_letter(name.front());
        const bool fits = name.size() >= 2 &&
                          (name.size() <= 5 || name.find('/') != std::string_view::npos) &&
                          std::ranges::all_of(name, [](char letter) {
                              return is_letter(letter) || letter == '/' || letter == '_';
                          });
        return (fits || spelt_out) && !universal ? std::optional{Zone{.name = std::string{name}}}
                                                 : std::nullopt;
    }
    const Date::Field hours = cursor.number(cursor.digits_ahead() == 3 ? 1 : 2);
    cursor.take(":");
    const int minutes = cursor.number(2).value;
    // The name of the zone may follow its offset.
    cursor.skip(" ([)");
    if (hours.digits == 0 || hours.value > 14 || (minutes != 0 && minutes != 30 && minutes != 45) ||
        !(cursor.rest().empty() || is_letter(cursor.rest().front())) || take_meridiem(cursor)) {
        return std::nullopt;
    }
    return Zone{Seconds{(behind ? -1 : 1) * (3600.0 * hours.value + 60.0 * minutes)}};
}

/// The numbers of a clock, and how many there are; 0 if they are malformed.
std::size_t take_clock_fields(Cursor& cursor, bool expected, Clock& clock) {
    const auto digits = cursor.digits_ahead();
    if (expected && (digits == 4 || digits == 6) && !cursor.rest().substr(4).starts_with(':')) {
        clock.fields = {cursor.number(2).value, cursor.number(2).value, cursor.number(2).value};
        return 3;
    }
    clock.fields[0] = cursor.number(6).value;
    const std::string_view divider = cursor.rest().substr(0, 1);
    std::size_t count = 1;
    if (divider == ":" || (expected && is_among(divider, ".|h|-"))) {
        for (; count < 3 && cursor.take(divider); ++count) {
            const Date::Field field = cursor.number(2);
            clock.fields.at(count) = field.value;
            // 10:5:0 is a time, but 1:5 is a ratio or was cut off.
            if (field.digits < (count == 1 && !cursor.rest().starts_with(':') ? 2 : 1)) {
                return 0;
            }
        }
    }
    return digits == 0 ? 0 : count;
}

std::optional<Clock> clock_at(Cursor cursor, bool expected) {
    Clock clock;
    const std::size_t count = take_clock_fields(cursor, expected, clock);
    const bool milliseconds = count == 3 && cursor.take(":");
    if (milliseconds && cursor.digits_ahead() != 3) {
        return std::nullopt;
    }
    if (milliseconds || cursor.take(".") || cursor.take(",")) {
        const Date::Field fraction = cursor.number(9);
        cursor.skip("0123456789");
        clock.fraction = fraction.value / std::pow(10.0, fraction.digits);
        clock.has_fraction = fraction.digits > 0;
    }
    cursor.skip(" ");
    const auto meridiem = take_meridiem(cursor);
    const bool hours_named = cursor.take_word({"uhr", "hrs", "h"});
    auto zone = zone_at(cursor);
    int& hours = clock.fields[0];
    if (!zone || count < (meridiem && expected ? 1U : 2U) || clock.fields[1] > 59 ||
        clock.fields[2] > 60 || (meridiem && hours > (*meridiem == 0 ? 12 : 23))) {
        return std::nullopt;
    }
    hours = meridiem ? hours % 12 + *meridiem : hours;
    clock.two_fields = count == 2 && !meridiem && !hours_named;
    clock.zone = std::move(*zone);
    return count < 3 && clock.has_fraction && !clock.two_fields ? std::nullopt
                                                                : std::optional{clock};
}

std::optional<Stamp> stamp_of(std::string_view lower) {
    Cursor cursor{lower};
    if (const auto month = month_at(cursor)) {
        return Stamp{*month};
    }
    const auto date = take_date(cursor);
    if (!date || !(date->midnight(DateOrder::day_first) || date->midnight(DateOrder::month_first) ||
                   date->midnight(DateOrder::year_first))) {
        return std::nullopt;
    }
    cursor.skip(".");
    if (cursor.rest().empty()) {
        return Stamp{*date};
    }
    // A sign straight after the date starts an offset, unless a whole clock follows.
    if (cursor.rest().starts_with('-') && cursor.rest().size() < 9) {
        return std::nullopt;
    }
    cursor.skip("t_,:- ");
    cursor.take("at ");
    auto clock = clock_at(cursor, true);
    return clock && clock->fields[0] < 48 ? std::optional{Stamp{*date, std::move(clock)}}
                                          : std::nullopt;
}

/// With the date first, of "10:00 13/05/2024" and of "Mon May 13 10:00:00 CEST 2024".
std::string date_then_clock(const std::string& text) {
    const std::size_t colon = text.find(':');
    const std::size_t last = text.rfind(' ');
    if (colon == std::string::npos || last == std::string::npos || last < colon) {
        return {};
    }
    const std::size_t start = text.rfind(' ', colon) + 1;
    return text.substr(0, start) + text.substr(last + 1) + " " + text.substr(start, last - start);
}

}  // namespace

Seconds Clock::time(TimeFormat format) const {
    const double whole = two_fields && format == TimeFormat::minutes_seconds
                             ? 60.0 * fields[0] + fields[1]
                             : 3600.0 * fields[0] + 60.0 * fields[1] + fields[2];
    return Seconds{negative ? -(whole + fraction) : whole + fraction};
}

std::optional<Seconds> Date::midnight(DateOrder order) const {
    auto [day, month, year] = fields;
    if (day.digits == 4 || (order == DateOrder::year_first && year.digits < 4 && day.digits > 0)) {
        std::swap(day, year);
    } else if (names_month() ? day.digits == 0 : order == DateOrder::month_first) {
        std::swap(day, month);
    } else if (order == DateOrder::year_first && !names_month()) {
        return std::nullopt;
    }
    if ((year.digits != 2 && year.digits != 4) || day.digits == 0 || day.digits > 2 ||
        month.digits > 2) {
        return std::nullopt;
    }
    const int century = year.value < 70 ? 2000 : 1900;
    const std::chrono::year_month_day date{
        std::chrono::year{year.value + (year.digits == 2 ? century : 0)},
        std::chrono::month{static_cast<unsigned>(month.value)},
        std::chrono::day{static_cast<unsigned>(day.value)}};
    return date.ok() ? std::optional<Seconds>{std::chrono::sys_days{date}.time_since_epoch()}
                     : std::nullopt;
}

std::optional<Stamp> read_stamp(std::string_view text) {
    const std::string lower = ascii_lower(text);
    auto stamp = stamp_of(lower);
    return stamp ? stamp : stamp_of(date_then_clock(lower));
}

std::optional<Clock> read_clock(std::string_view text) {
    const std::string lower = ascii_lower(text);
    Cursor cursor{lower};
    const bool negative = cursor.take("-");
    Cursor after_days = cursor;
    const Date::Field days = after_days.number(4);
    const bool spaced = after_days.take(" ");
    const bool has_days = days.digits > 0 && !negative &&
                          (after_days.take_word({"days", "day", "d"}) || spaced ||
                           (std::ranges::count(lower, ':') == 2 && after_days.take(".")));
    after_days.skip(", ");
    auto clock = clock_at(has_days ? after_days : cursor, false);
    if (clock) {
        clock->negative = negative;
        clock->fields[0] += has_days ? 24 * days.value : 0;
        clock->two_fields = clock->two_fields && !has_days;
    }
    return clock;
}

std::optional<Clock> read_expected_clock(std::string_view text) {
    return clock_at(Cursor{ascii_lower(text)}, true);
}

std::optional<Zone> read_zone(std::string_view text) { return zone_at(Cursor{ascii_lower(text)}); }

bool is_meridiem(std::string_view text) {
    const std::string lower = ascii_lower(text);
    Cursor cursor{lower};
    return take_meridiem(cursor) && cursor.rest().empty();
}

CellKind kind_of(std::string_view cell) {
    if (is_gap(cell)) {
        return CellKind::gap;
    }
    if (is_numeric(cell)) {
        return CellKind::number;
    }
    if (read_stamp(cell)) {
        return CellKind::date;
    }
    return read_clock(cell) ? CellKind::clock : CellKind::word;
}

}  // namespace headrace::detail::logger

#pragma once

// Options that take numbers, times and choices, with errors that say what is expected.

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <stdexcept>

#include "cli/numbers.hpp"

namespace headrace::cli {

/// `store(text)` returns whether the text has the form that it is to have.
template <class Store>
CLI::Option* add_parsed(CLI::App& command, const std::string& flag, const std::string& help,
                        const char* form, Store store) {
    const auto take = [flag, form, store](const std::string& text) {
        if (is_not_finite(text)) {  // a number, but none that can be used
            throw std::domain_error(flag + " must be finite");
        }
        if (!store(text)) {
            throw CLI::ValidationError(flag, "'" + text + "' is not " + form);
        }
    };
    return command.add_option_function<std::string>(flag, take, help);
}

template <class Value>
CLI::Option* with_default(CLI::Option* option, const Value& value) {
    if constexpr (std::is_arithmetic_v<Value>) {
        option->default_str(fmt::format("{}", value));
    }
    return option;
}

/// Into a double, or an optional one.
template <class Value>
CLI::Option* add_number(CLI::App& command, const std::string& flag, Value& value,
                        const std::string& help) {
    const auto store = [&value](const std::string& text) {
        const auto number = parse_decimal(text);
        value = number.value_or(0.0);
        return number.has_value();
    };
    return with_default(
               add_parsed(command, flag, help, "a number with a decimal point, such as 1.5", store),
               value)
        ->type_name("X");
}

inline CLI::Option* add_count(CLI::App& command, const std::string& flag, int& value,
                              const std::string& help, int least) {
    const auto store = [&value, least](const std::string& text) {
        const double number = parse_decimal(text).value_or(-1.0);
        value = static_cast<int>(std::clamp(number, 0.0, 1e6));
        return number == value && value >= least;
    };
    return with_default(add_parsed(command, flag, help,
                                   least > 0 ? "a whole number from 1 to a million"
                                             : "a whole number up to a million",
                                   store),
                        value)
        ->type_name("N");
}

/// In s, into a double or an optional one.
template <class Value>
CLI::Option* add_time(CLI::App& command, const std::string& flag, Value& value,
                      const std::string& help) {
    const auto store = [&value](const std::string& text) {
        const auto time = parse_time(text);
        value = time.value_or(Seconds{}).count();
        return time.has_value();
    };
    return with_default(add_parsed(command, flag, help, time_forms, store), value)
        ->type_name("TIME");
}

/// The names are in the order of the enumerators.
template <class Enum>
CLI::Option* add_choice(CLI::App& command, const std::string& flag, std::optional<Enum>& choice,
                        const std::vector<std::string>& names, const std::string& help) {
    const auto choose = [&choice, names](const std::string& name) {
        choice = static_cast<Enum>(std::ranges::find(names, name) - names.begin());
    };
    return command.add_option_function<std::string>(flag, choose, help)
        ->check(CLI::IsMember(names));
}

}  // namespace headrace::cli

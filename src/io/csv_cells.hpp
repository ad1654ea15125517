#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <string>
#include <string_view>

#include "io/ten_digits.hpp"
#include "io/text_encoding.hpp"

namespace headrace::detail {

/// Ten digits keep a micrometre of a head of 1000 m.
inline void append_csv_number(std::string& text, double value, int digits = 10) {
    std::array<char, 32> buffer{};
    text.append(buffer.data(), digits == 10 || value == 0.0
                                   ? put_ten_digits(buffer.data(), value)
                                   : std::to_chars(buffer.begin(), buffer.end(), value,
                                                   std::chars_format::general, digits)
                                         .ptr);
}

/// A spreadsheet takes +A1 for a reference to a cell, but -7 for the number that it is.
inline bool reads_as_formula(std::string_view cell) {
    cell.remove_prefix(std::min(cell.find_first_not_of(" \t\r\n"), cell.size()));
    if (cell.starts_with('+') || cell.starts_with('-')) {
        return cell.find_first_not_of("0123456789.", 1) != std::string_view::npos;
    }
    return cell.starts_with('=') || cell.starts_with('@');
}

/// In UTF-8, quoted if need be, and behind an apostrophe if a spreadsheet would run it.
inline void append_csv_text(std::string& text, std::string_view cell) {
    const bool plain = cell.find_first_of(",;\t\"\r\n") == std::string_view::npos;
    text += plain ? "" : "\"";
    text += reads_as_formula(cell) ? "'" : "";
    for (const char letter : as_utf8(std::string{cell})) {
        text.append(letter == '"' ? 2 : 1, letter);
    }
    text += plain ? "" : "\"";
}

}  // namespace headrace::detail

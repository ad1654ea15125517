#pragma once

// Numbers as printf's %.10g writes them, several times as fast: large tables are bound by this.

#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <utility>

namespace headrace::detail {

/// What put_ten_digits() may overwrite.
inline constexpr std::size_t ten_digits_room = 24;

namespace ten_digits {

inline constexpr int least_exponent = -34;

/// Exact up to 1e22, and rounded once above that.
inline constexpr auto powers = [] {
    std::array<double, 45> table{1.0};
    for (std::size_t power = 1; power < table.size(); ++power) {
        table[power] = power <= 22 ? 10.0 * table[power - 1] : table[22] * table[power - 22];
    }
    return table;
}();

inline constexpr auto pairs = [] {
    std::array<std::array<char, 2>, 100> table{};
    for (std::size_t pair = 0; pair < table.size(); ++pair) {
        table[pair] = {static_cast<char>('0' + pair / 10), static_cast<char>('0' + pair % 10)};
    }
    return table;
}();

/// Returns the end of the digits without their trailing zeros.
inline char* put_digits(char* out, std::uint64_t digits) {
    const auto rest = static_cast<std::uint32_t>(digits % 100'000'000);
    const std::uint32_t upper = rest / 10'000;
    const std::uint32_t lower = rest % 10'000;
    std::memcpy(out, &pairs[digits / 100'000'000], 2);
    std::memcpy(out + 2, &pairs[upper / 100], 2);
    std::memcpy(out + 4, &pairs[upper % 100], 2);
    std::memcpy(out + 6, &pairs[lower / 100], 2);
    std::memcpy(out + 8, &pairs[lower % 100], 2);
    char* end = out + 10;
    while (end[-1] == '0') {
        --end;
    }
    return end;
}

/// With the point after `whole` digits, unless none follow it.
inline char* put_with_point(char* out, std::uint64_t digits, int whole) {
    char* const end = put_digits(out + 1, digits);
    // One by one: the call to memmove that a plain loop becomes costs more than all the rest.
    char held = '.';
    for (int place = whole; place >= 0; --place) {
        std::swap(held, out[place]);
    }
    return end > out + whole + 1 ? end : out + whole;
}

}  // namespace ten_digits

/// Returns the end of the text. Zero has no sign.
inline char* put_ten_digits(char* out, double value) {
    if (value == 0.0) {
        *out = '0';
        return out + 1;
    }
    const auto in_full = [&] {
        return std::to_chars(out, out + ten_digits_room, value, std::chars_format::general, 10).ptr;
    };
    const double size = std::abs(value);
    // 1233 / 4096 is about log10(2), which gives the decimal exponent or one less.
    const int binary = static_cast<int>(std::bit_cast<std::uint64_t>(size) >> 52U) - 1023;
    int exponent = (binary * 1233) >> 12;
    if (exponent < ten_digits::least_exponent || exponent > 8) {
        return in_full();
    }
    exponent += size * ten_digits::powers[static_cast<std::size_t>(9 - exponent)] >= 1e10 ? 1 : 0;
    const double raised = size * ten_digits::powers[static_cast<std::size_t>(9 - exponent)] + 0.5;
    const auto digits = static_cast<std::int64_t>(raised);
    // The product is good to 4e-6, so only near a tie or a power of ten can it mislead.
    if (std::abs(raised - static_cast<double>(digits) - 0.5) > 0.49999 || digits < 1'000'000'000 ||
        digits >= 10'000'000'000) {
        return in_full();
    }
    *out = '-';
    out += value < 0.0 ? 1 : 0;
    const auto all = static_cast<std::uint64_t>(digits);
    if (exponent >= 0) {
        return ten_digits::put_with_point(out, all, exponent + 1);
    }
    if (exponent >= -4) {
        constexpr std::array zeros{'0', '.', '0', '0', '0'};
        std::memcpy(out, zeros.data(), zeros.size());
        return ten_digits::put_digits(out + 1 - exponent, all);
    }
    out = ten_digits::put_with_point(out, all, 1);
    out[0] = 'e';
    out[1] = '-';
    std::memcpy(out + 2, &ten_digits::pairs[static_cast<std::size_t>(-exponent)], 2);
    return out + 4;
}

}  // namespace headrace::detail

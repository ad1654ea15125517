#pragma once

#include <cmath>
#include <cstddef>
#include <string>

#include "headrace/core/diagnostics.hpp"

namespace headrace::detail {

/// Write the condition so that NaN fails it.
inline void require(bool holds, const char* message) {
    if (!holds) {
        throw InputError(Problem::invalid_value, message);
    }
}

/// For "`name` must be positive", and finite.
inline void require_positive(double value, const char* name) {
    if (!(value > 0.0 && std::isfinite(value))) {
        throw InputError(Problem::invalid_value,
                         std::string{name} + " must be positive and finite");
    }
}

inline void require_not_negative(double value, const char* name) {
    if (!(value >= 0.0 && std::isfinite(value))) {
        throw InputError(Problem::invalid_value,
                         std::string{name} + " must be finite and not negative");
    }
}

inline void require_share(double value, const char* name) {
    if (!(value >= 0.0 && value <= 1.0)) {
        throw InputError(Problem::invalid_value, std::string{name} + " must be from 0 to 1");
    }
}

[[noreturn]] void refuse_position(std::size_t position, std::size_t size);

/// `list[position]`, for a position or a handle's index that comes from a user.
template <class List>
[[nodiscard]] auto& entry(List& list, std::size_t position) {
    if (position >= list.size()) {
        refuse_position(position, list.size());
    }
    return list[position];
}

}  // namespace headrace::detail

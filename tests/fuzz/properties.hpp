#pragma once

// What must hold for any bytes at all. A breach throws something other than a headrace::Error.

#include <string_view>

namespace headrace::test {

/// The text is refused, or else it can be written, read again as the same model, and solved without
/// a silent NaN.
void exercise_inp(std::string_view text);

/// The text is refused, or else gives full records in order of time.
void exercise_logger_csv(std::string_view text);

}  // namespace headrace::test

#pragma once

#include "headrace/quality/detail/quality_pass.hpp"

namespace headrace::detail {

/// How many tracers share a pass.
inline constexpr std::size_t tracers_per_pass = 16;

[[nodiscard]] std::unique_ptr<QualityPass> start_tracers(const QualityStart& start);
[[nodiscard]] std::unique_ptr<QualityPass> start_age(const QualityStart& start);
[[nodiscard]] std::unique_ptr<QualityPass> start_chemical(const QualityStart& start);

}  // namespace headrace::detail

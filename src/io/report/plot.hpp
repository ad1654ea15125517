#pragma once

#include <span>
#include <string>
#include <vector>

#include "headrace/io/html_report.hpp"

namespace headrace::detail {

/// Appends a point, and thins the line whenever it has grown long. Peaks and gaps remain.
void extend_line(std::vector<Point>& line, Point point);

/// Round values, about this many, that reach from `low` or below to `high` or above.
[[nodiscard]] std::vector<double> round_ticks(double low, double high, int count);

/// A card with the plot as SVG. Nothing if it has no finite point.
[[nodiscard]] std::string html_plot(const Plot& plot);

/// One entry of a legend.
[[nodiscard]] std::string html_key(std::string_view colour, std::string_view name);

}  // namespace headrace::detail

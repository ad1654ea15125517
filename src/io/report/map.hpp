#pragma once

#include <string>

#include "io/report/recording.hpp"

namespace headrace::detail {

/// A card with the network coloured by lowest or highest pressure. Nothing if no node has a
/// position. Its size is bounded: a large network is shown by the extremes of small squares.
[[nodiscard]] std::string html_map(const Recording& recording);

}  // namespace headrace::detail

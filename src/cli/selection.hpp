#pragma once

#include <string>
#include <vector>

#include "headrace/io/csv.hpp"

namespace headrace::cli {

/// Each entry is an ID, or else a list between commas of IDs and patterns with * and ?. With no
/// entry of either kind, all is selected. Throws an InputError for a name that matches nothing.
[[nodiscard]] CsvOptions select_elements(const Network& network,
                                         const std::vector<std::string>& nodes,
                                         const std::vector<std::string>& links);

/// By the ID as the results show it, which is in UTF-8. They throw an InputError if there is none.
[[nodiscard]] NodeId node_named(const Network& network, const std::string& name);
[[nodiscard]] LinkId link_named(const Network& network, const std::string& name);

}  // namespace headrace::cli

#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace headrace::cli {

/// Reads a table of text whose first row names its columns, and calls `take` with each later row's
/// cells of these columns. What `take` throws as an InputError is given the file and the line.
void read_list(const std::filesystem::path& file, const std::vector<std::string>& columns,
               const std::function<void(const std::vector<std::string>& cells)>& take);

}  // namespace headrace::cli

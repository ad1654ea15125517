#include "cli/commands.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "headrace/io/inp.hpp"
#include "io/text_encoding.hpp"

namespace headrace::cli {

Network Job::read() const { return read_inp(network, {encoding}); }

Seconds Job::end(const Network& read_network) const {
    return duration ? Seconds{*duration} : read_network.model().options.time.duration;
}

SimulationOptions Job::options(const Network& read_network, SimulationOptions given) const {
    SimulationOptions options = std::move(given);
    if (duration) {
        options.duration = Seconds{*duration};
    }
    if (report_step) {
        options.report_step = Seconds{*report_step};
    }
    if (accuracy) {
        constexpr int ample_iterations = 1000;
        SolverOptions solver = options.solver.value_or(read_network.model().options.solver);
        solver.accuracy = *accuracy;
        solver.max_iterations = std::max(solver.max_iterations, ample_iterations);
        options.solver = solver;
    }
    return options;
}

int exit_code_for(const std::vector<Diagnostic>& errors) {
    return std::ranges::count(errors, Problem::not_converged, &Diagnostic::problem) > 0
               ? exit_failed_solve
               : exit_bad_input;
}

std::string shown(const std::filesystem::path& path) { return detail::as_utf8(path.string()); }

void print_table(std::string_view heading, const TextTable& table) {
    std::vector<std::vector<std::string>> lines{table.columns};
    lines.insert(lines.end(), table.rows.begin(), table.rows.end());
    std::vector<std::size_t> widths(table.columns.size());
    for (const auto& line : lines) {
        std::ranges::transform(line, widths, widths.begin(),
                               [](const std::string& cell, std::size_t width) {
                                   return std::max(cell.size(), width);
                               });
    }
    fmt::print("{}:\n", detail::as_utf8(heading));
    for (const auto& line : lines) {
        for (std::size_t column = 0; column < line.size(); ++column) {
            fmt::print("  {:>{}}", detail::as_utf8(line[column]), widths[column]);
        }
        fmt::print("\n");
    }
}

void print_diagnostics(const std::vector<Diagnostic>& diagnostics) {
    constexpr std::size_t most_of_a_kind = 10;
    std::map<Problem, std::size_t> counts;
    std::size_t left_out = 0;
    for (const Diagnostic& diagnostic : diagnostics) {
        if (diagnostic.severity == Severity::warning &&
            ++counts[diagnostic.problem] > most_of_a_kind) {
            ++left_out;
        } else {
            fmt::print(stderr, "{}\n", detail::as_utf8(to_string(diagnostic)));
        }
    }
    if (left_out > 0) {
        fmt::print(stderr, "warning: {} more of the kinds above\n", left_out);
    }
}

}  // namespace headrace::cli

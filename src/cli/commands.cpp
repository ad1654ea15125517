#include "cli/commands.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "headrace/io/csv.hpp"
#include "headrace/io/csv_table.hpp"
#include "headrace/io/inp.hpp"
#include "headrace/simulate/supply_account.hpp"
#include "io/text_encoding.hpp"

namespace headrace::cli {
namespace {

void print_summary(const ExtendedPeriod& simulation) {
    const RunSummary& summary = simulation.summary();
    const VolumeBalance& balance = summary.balance;
    fmt::print("network:    {} nodes, {} links\n", simulation.network().node_count(),
               simulation.network().link_count());
    fmt::print("simulated:  {} in {} steps and {} iterations\n",
               detail::clock_text(simulation.state().time()), summary.steps, summary.iterations);
    fmt::print("volume balance (m3):\n");
    for (const auto& [name, volume] : {std::pair{"from reservoirs", balance.from_reservoirs},
                                       {"from inflows", balance.from_inflows},
                                       {"to reservoirs", balance.to_reservoirs},
                                       {"delivered", balance.delivered},
                                       {"through emitters", balance.emitted},
                                       {"leaked", balance.leaked},
                                       {"spilled", balance.spilled},
                                       {"stored in tanks", balance.stored},
                                       {"stored locally", balance.stored_locally}}) {
        if (volume != 0.0) {
            fmt::print("  {:<18}{:16.3f}\n", name, volume);
        }
    }
    fmt::print("  {:<18}{:16.1e}  (relative {:.1e})\n", "error", balance.error(),
               balance.relative_error());
    if (balance.unserved > 0.0) {
        fmt::print("unserved:   {:.3f} m3\n", balance.unserved);
    }
    if (summary.energy.energy_kwh > 0.0) {
        fmt::print("pumping:    {:.1f} kWh, cost {:.2f}\n", summary.energy.energy_kwh,
                   summary.energy.energy_cost + summary.energy.demand_charge);
    }
}

void write_supply(const Network& network, const SupplyAccount& supply,
                  const std::filesystem::path& out) {
    CsvTable table{out / "supply.csv", {"id", "requested_m3", "delivered_m3", "unsupplied_m3"}};
    for (NodeId node; node.index < network.node_count(); ++node.index) {
        if (const SupplyVolumes volumes = supply.at(node); volumes.requested > 0.0) {
            table.add_row(
                {network[node].id, volumes.requested, volumes.delivered, volumes.unsupplied()});
        }
    }
    table.finish();
}

}  // namespace

Network Job::read() const {
    Network read = read_inp(network, {encoding});
    if (!local_tanks) {
        return read;
    }
    // The sized network has only the warnings of its model, and not those of the reader.
    print_diagnostics(read.warnings());
    return with_local_tanks(read, tank_rule);
}

SimulationOptions Job::options(const Network& read_network) const {
    SimulationOptions options;
    if (duration) {
        options.duration = Seconds{*duration};
    }
    if (accuracy) {
        constexpr int ample_iterations = 1000;
        SolverOptions solver = read_network.model().options.solver;
        solver.accuracy = *accuracy;
        solver.max_iterations = std::max(solver.max_iterations, ample_iterations);
        options.solver = solver;
    }
    return options;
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

int report_failed_run(std::string_view cause, const std::filesystem::path& out) {
    fmt::print(stderr, "error: {}; the rows written are in the .partial files in {}\n", cause,
               out.string());
    if (std::filesystem::exists(out / "nodes.csv")) {
        fmt::print(stderr, "error: nodes.csv and links.csv there are from an earlier run\n");
    }
    return exit_failed_solve;
}

int run(const Job& job, const std::filesystem::path& out) {
    const Network network = job.read();
    if (!job.local_tanks) {
        print_diagnostics(network.warnings());
    }
    ExtendedPeriod simulation{network, job.options(network)};
    CsvWriter csv{network, out};
    SupplyAccount supply{network};
    const RunSummary& summary = simulation.run(csv, supply);
    print_diagnostics(summary.diagnostics);
    print_summary(simulation);
    if (!summary.converged()) {
        return report_failed_run(
            fmt::format("{} of {} steps did not converge", summary.failed_steps, summary.steps),
            out);
    }
    write_supply(network, supply, out);
    csv.finish();
    fmt::print("results:    {}, {}\n", (out / "nodes.csv").string(), (out / "links.csv").string());
    return 0;
}

}  // namespace headrace::cli

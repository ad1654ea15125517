#pragma once

// What EPANET's binary output holds before and after its periods.

#include <cstdint>
#include <string>
#include <vector>

#include "headrace/simulate/extended_period.hpp"
#include "io/inp/units.hpp"

namespace headrace::detail::out {

/// The numbering, units and times of one file.
struct Layout {
    /// Throws an InputError for what the format cannot hold.
    Layout(const Network& network, const SimulationOptions& options);

    inp::Units units;
    std::vector<NodeId> nodes;      ///< junctions first
    std::int32_t report_start = 0;  ///< s
    std::int32_t report_step = 0;
    std::int32_t duration = 0;
};

/// Of a pipe or a valve, in m; zero for other links.
[[nodiscard]] double diameter_of(const Link& link);

/// Counts, IDs and the sizes of the elements.
[[nodiscard]] std::string prologue(const Network& network, const Layout& layout,
                                   const QualityLabels& quality);

/// Its length depends on the number of pumps alone. The energy is that used in `period`.
[[nodiscard]] std::string energy_section(const Network& network, const Layout& layout,
                                         const EnergyReport& energy, Seconds period);

[[nodiscard]] std::string epilogue(std::int32_t periods, const RunSummary& summary,
                                   const MassBalance& mass, Seconds duration);

}  // namespace headrace::detail::out

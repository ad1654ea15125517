#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "headrace/core/time.hpp"
#include "headrace/network/links.hpp"
#include "headrace/network/water_quality.hpp"

namespace headrace::detail {

/// Which equation a link contributes to the solution.
enum class Regime : std::uint8_t {
    open,        ///< its head-loss law
    closed,      ///< no flow
    holds_head,  ///< the head at one end is given
    holds_flow,  ///< the flow is given
};

struct TankState {
    std::uint32_t node = 0;
    double volume = 0.0;  ///< m³
    bool full = false;
    bool empty = false;
    Seconds limit_reached{};  ///< when it last became full or empty
};

struct QualityLabels {
    QualityKind kind = QualityKind::none;  ///< a user's reaction counts as a chemical
    std::optional<NodeId> trace_node{};    ///< the first
    std::vector<SpeciesName> species{};
};

/// Empty unless the run follows the water's quality.
struct QualityData {
    std::shared_ptr<const QualityLabels> labels;
    /// Each element has a value for each species. The last is empty without local storage.
    std::vector<double> nodes, links, local;
    std::vector<double> link_rates;  ///< per second: the first species' reaction in the last step
};

struct StateData {
    Seconds time{};
    bool solved = false;           ///< false while the flows are only a first guess
    bool has_undetermined = true;  ///< whether any head is NaN

    std::vector<double> head;          ///< m
    std::vector<double> outflow;       ///< m³/s, everything that leaves the network at the node
    std::vector<double> requested;     ///< m³/s
    std::vector<double> delivered;     ///< m³/s
    std::vector<double> emitter;       ///< m³/s, the user's outflows included
    std::vector<double> leak;          ///< m³/s
    std::vector<double> given_demand;  ///< m³/s; NaN, or empty, where the patterns apply
    std::vector<TankState> tanks;      ///< in node order

    /// By node, and empty unless the network has local storage.
    std::vector<double> local_volume;  ///< m³
    std::vector<double> local_gain;    ///< m³/s
    Seconds horizon{};                 ///< over which that gain is a mean

    std::vector<double> flow;  ///< m³/s
    std::vector<double> setting;
    std::vector<LinkMode> mode;
    std::vector<Regime> regime;

    QualityData quality;
};

struct StateAccess;

}  // namespace headrace::detail

#include "headrace/ensemble/outages.hpp"

#include <array>

#include "ensemble/survey.hpp"
#include "headrace/network/detail/elements.hpp"

namespace headrace {
namespace {

/// Collects the links and nodes that can be reached from each other without passing a valve.
class SegmentSearch {
public:
    SegmentSearch(const Network& network, std::span<const IsolationValve> valves)
        : network_(&network),
          valved_(network.link_count()),
          has_link_(network.link_count()),
          has_node_(network.node_count()) {
        for (const auto [id, node] : valves) {
            const Link& link = network[id];
            if (node != link.from && node != link.to) {
                throw InputError(Problem::invalid_value,
                                 "an isolation valve must be at an end of its link, but " +
                                     detail::label(link) + " does not end at " +
                                     detail::label(network[node]),
                                 link.id);
            }
            valved_[id.index][node == link.from ? 0 : 1] = true;
        }
    }

    [[nodiscard]] std::vector<NetworkSegment> all() {
        std::vector<NetworkSegment> segments;
        for (LinkId link; link.index < has_link_.size(); ++link.index) {
            if (!has_link_[link.index]) {
                grow(segments.emplace_back(), link);
            }
        }
        for (NodeId node; node.index < has_node_.size(); ++node.index) {
            if (!has_node_[node.index]) {
                segments.push_back({.nodes = {node}});
            }
        }
        return segments;
    }

private:
    [[nodiscard]] bool joins(LinkId link, NodeId node) const {
        return !valved_[link.index][node == (*network_)[link].from ? 0 : 1];
    }

    void grow(NetworkSegment& segment, LinkId first) {
        has_link_[first.index] = true;
        segment.links.push_back(first);
        for (std::size_t next = 0; next < segment.links.size(); ++next) {
            const LinkId link = segment.links[next];
            for (const NodeId node : {(*network_)[link].from, (*network_)[link].to}) {
                if (joins(link, node) && !has_node_[node.index]) {
                    add_node(segment, node);
                }
            }
        }
    }

    void add_node(NetworkSegment& segment, NodeId node) {
        has_node_[node.index] = true;
        segment.nodes.push_back(node);
        for (const LinkId link : network_->links_at(node)) {
            if (joins(link, node) && !has_link_[link.index]) {
                has_link_[link.index] = true;
                segment.links.push_back(link);
            }
        }
    }

    const Network* network_;
    std::vector<std::array<bool, 2>> valved_;  // by link: at its start, and at its end
    std::vector<bool> has_link_, has_node_;
};

DemandShortfall shortfall_of(const State& state) {
    DemandShortfall shortfall;
    for (NodeId node; node.index < state.heads().size(); ++node.index) {
        const double requested = state.requested_demand(node);
        const double delivered = state.delivered_demand(node);
        if (requested > 0.0 && delivered < requested) {
            shortfall.unserved += requested - delivered;
            shortfall.cut_off_junctions += delivered <= 0.0 ? 1 : 0;
            shortfall.short_junctions += delivered > 0.0 && delivered < 0.99 * requested ? 1 : 0;
        }
    }
    return shortfall;
}

}  // namespace

std::vector<NetworkSegment> find_segments(const Network& network,
                                          std::span<const IsolationValve> valves) {
    return SegmentSearch{network, valves}.all();
}

OutageReport survey_outages(const Network& network, std::span<const NetworkSegment> segments,
                            const SurveyOptions& options) {
    Model model = network.model();
    model.options.demand.pressure_driven = true;
    const Network driven{std::move(model)};
    const SteadyRuns runs{{.solver = detail::survey_tolerances(driven, options)},
                          detail::survey_start(driven, options)};
    OutageReport report;
    if (runs.start) {
        report.intact = shortfall_of(*runs.start);
        for (NodeId node; node.index < driven.node_count(); ++node.index) {
            report.requested += std::max(runs.start->requested_demand(node), 0.0);
        }
    }
    EnsembleOptions ensemble = detail::as_ensemble(options, segments.size());
    ensemble.on_failure = [&](std::size_t, const std::string& cause) {
        report.outages.push_back({.failure = cause});
    };
    const auto shut = [&](Scenario& scenario) {
        const auto close = [&](LinkId link) { scenario.apply(Action{link, LinkMode::closed}); };
        const NetworkSegment& segment = segments[scenario.index()];
        std::ranges::for_each(segment.links, close);
        for (const NodeId node : segment.nodes) {
            std::ranges::for_each(driven.links_at(node), close);
        }
    };
    run_ensemble(
        driven, runs, ensemble, shut,
        [](const State& state, Scenario&) { return shortfall_of(state); },
        [&](std::size_t, DemandShortfall shortfall) { report.outages.push_back({shortfall}); });
    return report;
}

}  // namespace headrace

#include "steady/lanes/bridges.hpp"

#include <algorithm>

namespace headrace::detail {

/// Tarjan's (1974) search, with all sources as one root: an edge is a bridge if nothing in the
/// subtree below it has another way up.
Bridges::Bridges(const Topology& graph, std::span<const Regime> regimes,
                 std::span<const std::uint8_t> is_special)
    : order_(graph.sources), ranges_(graph.from.size()) {
    struct Visit {
        Index node, edge;  // by which it was reached
        Index highest;     // the earliest place that its subtree reaches
        Index next_link = 0;
    };
    std::vector<Index> place(graph.fixed_head.size(), no_index);
    std::vector<Visit> path;
    for (const Index source : graph.sources) {
        place[source] = 0;
        path.push_back({source, no_index, 0});
    }
    while (!path.empty()) {
        Visit& visit = path.back();
        if (const auto links = graph.links_at[visit.node]; visit.next_link < links.size()) {
            const Index edge = links[visit.next_link++].index;
            const Index other = graph.other_end(edge, visit.node);
            if (edge == visit.edge || regimes[edge] == Regime::closed) {
                continue;
            }
            visit.highest = std::min(visit.highest, place[other]);
            if (place[other] == no_index) {
                place[other] = to_index(order_.size());
                order_.push_back(other);
                path.push_back({other, edge, place[other]});
            }
            continue;
        }
        const Visit done = visit;
        path.pop_back();
        if (done.edge != no_index) {
            path.back().highest = std::min(path.back().highest, done.highest);
            if (done.highest == place[done.node]) {
                ranges_[done.edge] = {done.highest, to_index(order_.size())};
            }
        }
    }
    special_before_.push_back(0);
    for (const Index node : order_) {
        special_before_.push_back(special_before_.back() + is_special[node]);
    }
}

std::optional<std::span<const Index>> Bridges::beyond(Index edge) const {
    const auto [first, end] = ranges_[edge];
    if (special_before_[first] != special_before_[end]) {
        return std::nullopt;
    }
    return std::span{order_}.subspan(first, end - first);
}

}  // namespace headrace::detail

#include "cli/fit_groups.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "cli/list_file.hpp"
#include "cli/selection.hpp"
#include "io/logger/cells.hpp"

namespace headrace::cli {
namespace {

class GroupList {
public:
    template <class By>
    void add(const std::string& name, By member) {
        const FitGroup empty{name, std::vector<By>{}};
        const auto [place, is_new] =
            places_.try_emplace({empty.members.index(), name}, groups_.size());
        if (is_new) {
            groups_.push_back(empty);
        }
        std::get<std::vector<By>>(groups_[place->second].members).push_back(member);
        ++count_;
    }

    [[nodiscard]] std::size_t member_count() const { return count_; }
    [[nodiscard]] std::vector<FitGroup> take() { return std::move(groups_); }

private:
    std::vector<FitGroup> groups_;
    std::map<std::pair<std::size_t, std::string>, std::size_t> places_;
    std::size_t count_ = 0;
};

/// Calls `visit(by, demand)` for each of a node's demands that takes water.
template <class Visitor>
void for_each_use(const Network& network, NodeId node, const Visitor& visit) {
    const auto* junction = std::get_if<Junction>(&network[node].element);
    for (std::size_t place = 0; junction != nullptr && place < junction->demands.size(); ++place) {
        if (junction->demands[place].base > 0.0) {
            visit(ByBaseDemand{node, place}, junction->demands[place]);
        }
    }
}

}  // namespace

std::vector<FitGroup> read_fit_groups(const Network& network, const std::filesystem::path& file) {
    GroupList groups;
    const ElementFinder finder{network};
    read_list(file, {"parameter", "group", "id"}, [&](const std::vector<std::string>& cells) {
        const std::string parameter = detail::logger::ascii_lower(cells[0]);
        const std::string& name = cells[1];
        const std::size_t before = groups.member_count();
        detail::require(parameter == "roughness" || parameter == "demand" || parameter == "leak",
                        "the parameter must be roughness, demand or leak");
        if (parameter == "roughness") {
            for (const LinkId link : finder.links(cells[2])) {
                if (std::holds_alternative<Pipe>(network[link].element)) {
                    groups.add(name, ByRoughness{link});
                }
            }
        } else {
            for (const NodeId node : finder.nodes(cells[2])) {
                if (parameter == "demand") {
                    for_each_use(network, node,
                                 [&](ByBaseDemand by, const Demand&) { groups.add(name, by); });
                } else if (std::holds_alternative<Junction>(network[node].element)) {
                    groups.add(name, ByEmitter{node});
                }
            }
        }
        if (groups.member_count() == before) {
            throw InputError(
                Problem::unknown_name,
                fmt::format("'{}' matches nothing that has a {}", cells[2], parameter));
        }
    });
    return groups.take();
}

std::vector<FitGroup> usual_fit_groups(const Network& network) {
    const Model& model = network.model();
    std::vector<std::pair<double, LinkId>> untagged;
    GroupList groups;
    for (LinkId link; link.index < model.links.size(); ++link.index) {
        if (const auto* pipe = std::get_if<Pipe>(&model[link].element)) {
            if (model[link].tag.empty()) {
                untagged.emplace_back(std::round(1000.0 * pipe->diameter), link);
            } else {
                groups.add(model[link].tag, ByRoughness{link});
            }
        }
    }
    std::ranges::sort(untagged);
    for (const auto& [millimetres, link] : untagged) {
        groups.add(fmt::format("{:g} mm", millimetres), ByRoughness{link});
    }
    for (NodeId node; node.index < model.nodes.size(); ++node.index) {
        for_each_use(network, node, [&](ByBaseDemand by, const Demand& demand) {
            const auto pattern =
                demand.pattern ? demand.pattern : model.options.demand.default_pattern;
            groups.add(pattern ? "pattern " + model[*pattern].id : "no pattern", by);
        });
    }
    return groups.take();
}

}  // namespace headrace::cli
